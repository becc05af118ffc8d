#pragma once

#include <array>
#include <span>
#include <vector>

#include "operator/sweep/inputs.hpp"

namespace greenleaf::internal::operators {

/// How many inputs lie between the one at `offset` and the two around the target, which are at -1 and 0.
inline int remoteness(int offset) {
    return offset >= 0 ? offset : -1 - offset;
}

/// The layout of one tile, which all terms share. Its slots are the tile's plane of y and z with its halo, y running
/// fastest. Along each axis, a sweep's result in slot n lies between its inputs in the slots n - 1 and n.
struct TilePlane {
    /// `its_reach` is how many inputs on either side of a target can matter.
    TilePlane(const SpaceData& space, Inputs& all_inputs, std::span<const Index> targets, const Index& its_reach);

    [[nodiscard]] int n_slots() const { return extent[1] * extent[2]; }

    /// The distance between slots that are neighbours along y or z.
    [[nodiscard]] int stride(int axis) const { return axis == 1 ? 1 : extent[1]; }

    /// Numbers the results of all of a term's sweeps.
    [[nodiscard]] int step(int axis, int slot) const { return axis * n_slots() + slot; }

    /// The result that the sweep along y or z in `slot` reads at `offset`.
    [[nodiscard]] int step_read(int axis, int slot, int offset) const {
        return step(axis - 1, slot + offset * stride(axis));
    }

    /// The input that the sweep along x in `slot` reads at `offset`, or null for zero.
    [[nodiscard]] Input* input(int slot, int offset) const { return inputs[slot * extent[0] + reach[0] + offset]; }

    int dimension;
    int order;
    std::array<int, 3> reach{};
    std::array<int, 3> extent{1, 1, 1};
    std::vector<int> target_slots;  ///< The slot of each target.
    std::vector<double> around;     ///< For each target, a bound on the norms of the inputs next to it.
    std::vector<Input*> inputs;     ///< For each slot, a row along x.
    double strongest = 0;           ///< A bound on the norms of all inputs.
};

}  // namespace greenleaf::internal::operators
