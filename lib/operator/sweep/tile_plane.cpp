#include "operator/sweep/tile_plane.hpp"

#include <algorithm>

#include "invariant.hpp"

namespace greenleaf::internal::operators {

TilePlane::TilePlane(const SpaceData& space, Inputs& all_inputs, std::span<const Index> targets, const Index& its_reach)
    : dimension(space.geometry.dimension()), order(space.accuracy.order), around(targets.size()) {
    Index corner{};
    for (int axis = 0; axis < dimension; ++axis) {
        GREENLEAF_ASSERT(its_reach[axis] >= 1 && its_reach[axis] <= farthest_reach);
        const auto [lower, upper] = std::ranges::minmax(targets, {}, [&](const Index& at) { return at[axis]; });
        reach[axis] = static_cast<int>(its_reach[axis]);
        corner[axis] = lower[axis] - reach[axis];
        extent[axis] = static_cast<int>(upper[axis] - corner[axis]) + reach[axis];
    }

    std::vector<char> is_read(n_slots());
    target_slots.reserve(targets.size());
    for (const Index& at : targets) {
        const int slot = target_slots.emplace_back((at[2] - corner[2]) * extent[1] + at[1] - corner[1]);
        for (int z = -reach[2]; z < std::max(reach[2], 1); ++z)
            std::fill_n(&is_read[slot + z * extent[1] - reach[1]], std::max(2 * reach[1], 1), true);
    }
    inputs.resize(is_read.size() * extent[0]);
    for (int slot = 0; slot < n_slots(); ++slot) {
        for (int x = 0; is_read[slot] != 0 && x < extent[0]; ++x) {
            const Index at{corner[0] + x, corner[1] + slot % extent[1], corner[2] + slot / extent[1]};
            const Input* found = inputs[slot * extent[0] + x] = all_inputs.above(at, dimension);
            if (found != nullptr) strongest = std::max(strongest, found->bound);
        }
    }
    for (std::size_t n = 0; n < targets.size(); ++n) {
        for (int side = 0; side < 1 << dimension; ++side) {
            const Input* next = input(target_slots[n] - ((side >> 1) & 1) - (side >> 2) * extent[1], -(side & 1));
            if (next != nullptr) around[n] = std::max(around[n], next->bound);
        }
    }
}

}  // namespace greenleaf::internal::operators
