#pragma once

#include "basis/modes.hpp"
#include "basis/pencils.hpp"
#include "operator/plan/plan.hpp"
#include "operator/sweep/spectra.hpp"
#include "tasks/graph.hpp"
#include "tree/block_pool.hpp"

namespace greenleaf::internal::operators {

/// The largest block between two sweeps.
inline std::size_t scratch_size(int dimension, int order) {
    return pencil_plan(MapKind::modes_to_modes, dimension, order).largest_size();
}

/// The scratch blocks of one application.
class Pools {
public:
    Pools(int dimension, int order) : Pools(n_modes(dimension, order), scratch_size(dimension, order)) {}

    /// Its blocks are padded.
    BlockPool& inputs(Precision precision) { return inputs_[static_cast<int>(precision)]; }
    BlockPool& between_sweeps(Precision precision) { return between_sweeps_[static_cast<int>(precision)]; }

private:
    Pools(std::size_t n_modes, std::size_t n_between)
        : inputs_{BlockPool(n_modes), BlockPool(room_for(n_modes, Precision::single))},
          between_sweeps_{BlockPool(n_between), BlockPool(room_for(n_between, Precision::single))} {}

    std::array<BlockPool, 2> inputs_;
    std::array<BlockPool, 2> between_sweeps_;
};

/// What the tasks of one round of an application share. It outlives the run of its graph.
struct Round {
    const SpaceData& space;
    const Plan& plan;
    const Family& source;
    const Spectra& spectra;  ///< Of the source.
    Pools& pools;
    Graph& graph;
    std::size_t n_families;  ///< Of the whole result so far.
    bool cuts_tiles;         ///< Whether a tile is many tasks.
};

}  // namespace greenleaf::internal::operators
