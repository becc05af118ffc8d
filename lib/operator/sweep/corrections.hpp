#pragma once

#include <span>
#include <unordered_map>
#include <vector>

#include "operator/sweep/round.hpp"
#include "operator/sweep/tiles.hpp"
#include "tree/junction.hpp"

namespace greenleaf::internal::operators {

/// A family of the result whose leaves receive corrections from their finer neighbours.
struct Corrected {
    Family* family = nullptr;
    LaneValues unseen{};         ///< The size of corrections that are too narrow for a leaf to show, as a tail.
    Graph::Task done = nullptr;  ///< The last task so far that writes the block, which keeps the sums in a fixed order.
};

/// The families that the current round computes.
using FreshFamilies = std::unordered_map<const Family*, Corrected*>;

/// The junctions of one level that have boxes inside the leaves of fresh families, and only those boxes.
struct MissingBoxes {
    std::vector<Index> places;
    std::vector<Junction> junctions;
    std::vector<Cluster> clusters;
};

/// Searches the junctions `candidates` on `level`, which ascend.
MissingBoxes find_missing_boxes(const Geometry& geometry, const Family& result, const FreshFamilies& fresh, int level,
                                std::span<const Index> candidates);

/// Adds the tasks that apply the source's details on `level` to the `missing` boxes, and project those up into their
/// leaves.
void add_corrections(const Round& round, int level, const MissingBoxes& missing, const FreshFamilies& fresh);

}  // namespace greenleaf::internal::operators
