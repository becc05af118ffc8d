#pragma once

#include <span>

#include "nsform/inputs.hpp"
#include "nsform/scale_terms.hpp"

namespace greenleaf::detail {

struct Target {
    Index at;
    Block* sum;  ///< Left empty if nothing reaches it.
};

struct Thresholds {
    double skip;  ///< A contraction that can add less than this to a target is dropped.
    double rule;  ///< The error that the compression of narrow terms may make in a target.
};

/// The largest block that the sweeps take from the inputs' pool.
std::size_t scratch_size(int dimension, int order);

/// Applies `terms` to `inputs` for the targets of one tile: along x, then y, then z, with neighbours sharing the
/// blocks in between. `reach` is how many inputs on either side of a target can matter.
void sweep_tile(const SpaceData& space, const Inputs& inputs, const ScaleTerms& terms, std::span<const Target> targets,
                const Index& reach, const Thresholds& thresholds);

}  // namespace greenleaf::detail
