#pragma once

#include <array>
#include <memory>

#include "operator/drive/convolution.hpp"

namespace greenleaf::internal::operators {

/// For each axis and end: the result's value on a Dirichlet wall, or its outward slope on a Neumann wall. Null is zero.
using WallData = std::array<std::array<std::shared_ptr<const SampledSource>, 2>, 3>;

/// `convolution` must have a `mu`. Throws `InputError` if slopes must balance the source, and do not.
Solution solve_with_walls(const Convolution& convolution, const Source& source, const WallData& data, Context& context);

}  // namespace greenleaf::internal::operators
