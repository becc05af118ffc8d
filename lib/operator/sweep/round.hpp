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
struct Pools {
    Pools(int dimension, int order)
        : inputs(n_modes(dimension, order)), between_sweeps(scratch_size(dimension, order)) {}

    BlockPool inputs;  ///< Padded.
    BlockPool between_sweeps;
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
