#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "tree/geometry.hpp"

namespace greenleaf::internal::operators {

/// Families of one level that share their sweeps: they have the same x, and lie close in y and z.
/// Each is an index into the list of targets.
using Tile = std::vector<std::size_t>;

/// Tiles that touch, and so read the same blocks around them.
using Cluster = std::vector<Tile>;

/// `targets` must ascend.
std::vector<Cluster> clusters_of(std::span<const Index> targets, int dimension);

}  // namespace greenleaf::internal::operators
