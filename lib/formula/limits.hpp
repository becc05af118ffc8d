#pragma once

#include <cstddef>

#include "layers.hpp"

namespace greenleaf::internal::formula {

/// Of brackets, calls, signs and powers. The parser recurses this deep, which takes under 200 kB of stack.
inline constexpr int max_formula_nesting = 200;

/// Of one formula or definition. A sum of 10 000 Gaussians written to full precision takes 1.5 MB.
inline constexpr std::size_t max_formula_bytes = 4'000'000;

/// Distinct operations in a formula with its definitions. One Gaussian takes about 35.
inline constexpr std::size_t max_formula_operations = 1'000'000;

}  // namespace greenleaf::internal::formula
