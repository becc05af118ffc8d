#pragma once

#include <tuple>
#include <type_traits>

#include "basis/modes.hpp"
#include "basis/pencils.hpp"
#include "operator/plan/plan.hpp"
#include "operator/sweep/spectra.hpp"
#include "tasks/graph.hpp"
#include "tree/block_pool.hpp"

namespace greenleaf::internal::operators {

/// An argument that only chooses the precision, where a function cannot take a template argument.
template <class Entry>
using As = std::type_identity<Entry>;

/// One `Of<Entry>` for each precision.
template <template <class> class Of>
struct ForEachPrecision {
    Of<Lanes> full;
    Of<SingleLanes> single;

    template <class Entry>
    Of<Entry>& in() {
        return std::get<Of<Entry>&>(std::tie(full, single));
    }
};

/// The scratch blocks of one application.
struct Pools {
    Pools(int dimension, int order)
        : inputs(of_size(n_modes(dimension, order))),
          between_sweeps(of_size(pencil_plan(MapKind::modes_to_modes, dimension, order).largest_size())) {}

    static ForEachPrecision<BlockPool> of_size(std::size_t size) {
        return {BlockPool<Lanes>(size), BlockPool<SingleLanes>(size)};
    }

    ForEachPrecision<BlockPool> inputs;
    ForEachPrecision<BlockPool> between_sweeps;
};

/// What the tasks of one round of an application share. It outlives the run of its graph.
struct Round {
    const SpaceData& space;
    const Plan& plan;
    const Family& source;
    const Spectra& spectra;  ///< The spectra of the source's families.
    Pools& pools;
    Graph& graph;
    std::size_t n_families;  ///< The size of the whole result so far.
    bool cuts_tiles;         ///< Whether each tile is cut into many tasks.
};

}  // namespace greenleaf::internal::operators
