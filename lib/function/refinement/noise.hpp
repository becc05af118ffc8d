#pragma once

#include <cstddef>
#include <vector>

#include "function/refinement/adaptive_tree.hpp"
#include "function/refinement/calculator.hpp"

namespace greenleaf::internal::function {

/// The indices of a few `leaves` that are spread evenly over the total cost. They do not depend on the list's order.
std::vector<std::size_t> representatives_of(const std::vector<LeafCost>& leaves, const CostModel& cost_model);

/// Whether a leaf's `tail` is rounding in the function's values. Any feature is resolved in a small enough box, or lies
/// outside it, but noise is as strong there as anywhere.
bool holds_noise(const SpaceData& space, const Calculator& calculator, const Key& family, int lane, double tail);

}  // namespace greenleaf::internal::function
