#pragma once

#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "operator/sweep/inputs.hpp"
#include "operator/sweep/sum.hpp"

namespace greenleaf::internal::operators {

/// What the tiles of one group of terms on one level have in common.
struct GroupSweep {
    GroupSweep(const Round& round, int its_level, TermGroup its_group)
        : level(its_level),
          group(its_group),
          thresholds(round.plan.thresholds(level, group, round.n_families)),
          reach(round.plan.reach(level, group, thresholds.skip)) {}

    /// Whether the terms add too little anywhere on the level.
    [[nodiscard]] bool is_negligible() const { return reach[0] == 0; }

    int level;
    TermGroup group;
    Thresholds thresholds;
    Index reach;  ///< How many inputs on either side of a target can matter.
};

/// One group of terms for the targets of one tile.
struct TileWork {
    GroupSweep sweep;
    std::shared_ptr<Inputs> inputs;
    std::vector<Index> targets;
    std::function<void(std::size_t target, Sum&)> take;  ///< It is called for each target once all terms are done.
};

/// Whether tiles are better cut into tasks, in a graph for `n_families`.
bool tiles_need_cutting(const SpaceData& space, std::size_t n_families, const Context& context);

/// Adds `work` to the round's graph, to start after `awaited`. Returns the task after which all targets are taken.
Graph::Task add_tile(const Round& round, TileWork work, std::span<const Graph::Task> awaited);

}  // namespace greenleaf::internal::operators
