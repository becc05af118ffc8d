#pragma once

#include <string_view>

#include "formula/formula.hpp"
#include "formula/program.hpp"

namespace greenleaf::internal::formula {

/// For `dimension`: the formula is in `r` alone, which is then the first coordinate.
inline constexpr int radial_only = 0;

/// Reads `text` and the definitions that it uses, for coordinates along the unit vectors of `frame`. Throws
/// `InputError`.
Program compile(std::string_view text, const Definitions& definitions, int dimension,
                const Frame& frame = cartesian_frame);

}  // namespace greenleaf::internal::formula
