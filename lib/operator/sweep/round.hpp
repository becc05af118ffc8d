#pragma once

#include "operator/plan/plan.hpp"
#include "operator/sweep/spectra.hpp"
#include "tasks/graph.hpp"
#include "tree/block_pool.hpp"

namespace greenleaf::internal::operators {

/// What the tasks of one round of an application share. It outlives the run of its graph.
struct Round {
    const SpaceData& space;
    const Plan& plan;
    const Family& source;
    const Spectra& spectra;  ///< Of the source.
    BlockPool& pool;
    Graph& graph;
    std::size_t n_families;  ///< Of the whole result so far.
    bool cuts_tiles;         ///< Whether a tile is many tasks.
};

}  // namespace greenleaf::internal::operators
