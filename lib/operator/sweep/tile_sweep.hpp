#pragma once

#include <memory>
#include <vector>

#include "operator/sweep/round.hpp"
#include "operator/sweep/tile_plane.hpp"

namespace greenleaf::internal::operators {

/// One group of terms for the targets of one tile.
struct TileWork {
    std::shared_ptr<const Inputs> inputs;
    std::vector<Target> targets;
    Index reach;  ///< How many inputs on either side of a target can matter.
    Thresholds thresholds;
};

/// Whether tiles are better cut into tasks, in a graph for `n_families`.
bool tiles_need_cutting(const SpaceData& space, std::size_t n_families, const Context& context);

/// Applies `terms` at once or, if the round cuts its tiles, adds tasks that do so with the same arithmetic.
/// Returns those after which the targets have their sums.
std::vector<Graph::Task> sweep_tile(const Round& round, TileWork work, const LevelTerms& terms);

}  // namespace greenleaf::internal::operators
