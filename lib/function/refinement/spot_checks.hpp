#pragma once

#include <vector>

#include "function/refinement/calculator.hpp"

namespace greenleaf::internal::function {

// A spot check compares a box's polynomial with the source off its nodes, to catch false convergence. In these
// functions `space` has the order of the draft.

/// Raises the errors of the draft's lane to those of a feature of `height`.
void add_unseen(const SpaceData& space, Draft& draft, int lane, double height, const Unseen& unseen);

/// The check points of each wanted lane in turn.
std::vector<Spot> spots_of(const SpaceData& space, const SampledSource& source, std::span<const Hint> hints,
                           const Draft& draft);

/// Compares the draft's polynomials with the values at its spots, in the lanes that are still wanted.
void check_spots(const SpaceData& space, Draft& draft);

}  // namespace greenleaf::internal::function
