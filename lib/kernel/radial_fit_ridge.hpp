#pragma once

#include <vector>

#include "layers.hpp"

namespace greenleaf::internal::kernel {

/// The x that minimises |A x - `targets`|^2 + (`ridge` |x|)^2, less as many of its last entries as add no more than
/// `slack` to that residual. The `rows` of A leave out their trailing zeros, and no row is shorter than the one before.
std::vector<double> ridge_regression(const std::vector<std::vector<double>>& rows, const std::vector<double>& targets,
                                     double ridge, double slack);

}  // namespace greenleaf::internal::kernel
