#pragma once

#include <span>
#include <vector>

#include "tree/family.hpp"

namespace greenleaf::detail {

// Both directions act on the modes of `order`, which every block must have at least.

/// The polynomial on the box of `block`, a family on `level`, that holds the finer family `target`, on `target`.
Block interpolate(const Geometry& geometry, int order, std::span<const Lanes> block, int level, const Key& target);

/// The projection of `fine`, the family `source`, on the box of `level` that holds it.
std::vector<double> projection_of(const Geometry& geometry, int order, std::span<const Lanes> fine, const Key& source,
                                  int level);

/// The redundant tree's block for the family `key`, interpolated from a leaf if the tree stops above it.
Block block_at(const Geometry& geometry, int order, const Family& root, const Key& key);

/// 1 in the lanes that a family on `level` has, and 0 in the others.
Lanes lane_mask(const Geometry& geometry, int level);

}  // namespace greenleaf::detail
