#pragma once

#include <span>
#include <vector>

#include "tree/family.hpp"

namespace greenleaf::internal::tree {

// These functions act on the modes of `order`, which every block must have at least.

enum class Direction { down, up };

/// The relation between a fine box and the coarser one that contains it, perhaps through the images in walls.
struct Path {
    Index box{};
    int coarse = 0;         ///< The coarser box's level.
    unsigned mirrored = 0;  ///< A bit for each axis in whose wall the fine box's polynomial is mirrored.
    unsigned negated = 0;   ///< A bit for each axis whose Dirichlet walls change its sign.
};
using Paths = std::array<Path, n_lanes>;

/// The factor that `axis` gives a polynomial of `degree` at the end of `path`.
inline double image_sign(const Path& path, int axis, int degree) {
    const unsigned turned = path.negated ^ (degree % 2 == 1 ? path.mirrored : 0);
    return ((turned >> axis) & 1U) != 0 ? -1 : 1;
}

/// Interpolates down to boxes on `level`, or projects up from them, with a path of its own in each lane. It works in
/// place.
template <class Entry>
void filter_lanes(const Geometry& geometry, int order, int level, const Paths& paths, Direction direction,
                  Entry* entries);

/// Interpolates to the family `target` from the box that contains it in `block`, which is a family on the coarser
/// `level`.
Block interpolate(const Geometry& geometry, int order, std::span<const Lanes> block, int level, const Key& target);
void interpolate(const Geometry& geometry, int order, std::span<const Lanes> block, int level, const Key& target,
                 Lanes* out, double factor = 1);

/// The projection of `fine`, the family `source`, on the box of `level` that holds it.
std::vector<double> projection_of(const Geometry& geometry, int order, std::span<const Lanes> fine, const Key& source,
                                  int level);

/// The redundant tree's block for the family `key`, interpolated from a leaf if the tree stops above it.
Block block_at(const Geometry& geometry, int order, const Family& root, const Key& key);

/// 1 in the lanes that a family on `level` has, and 0 in the others.
Lanes lane_mask(const Geometry& geometry, int level);

}  // namespace greenleaf::internal::tree
