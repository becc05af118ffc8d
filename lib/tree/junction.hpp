#pragma once

#include <array>

#include "tree/family.hpp"
#include "tree/two_scale.hpp"

namespace greenleaf::internal::tree {

/// A junction is staggered against the families of its level: junction n along an axis holds the boxes 2n - 1 and 2n,
/// so it has one box of each family that meets at a corner. Beyond a wall lie copies or mirror images, or nothing.
struct Junction {
    std::array<BoxRef, n_lanes> holders{};  ///< Each lane's box in the tree, or the leaf that covers it; null for none.
    Paths paths{};
};

Junction locate_junction(const Geometry& geometry, const Family& root, int level, const Index& at);

/// The redundant tree's coefficients on `junction`.
void gather_junction(const Geometry& geometry, int order, int level, const Junction& junction, Lanes* entries);

/// Which of the `count` boxes or families between the walls appears at `at`, and whether `mirrored`; -1 for none.
std::int64_t image_of(Boundary wall, std::int64_t count, std::int64_t at, bool& mirrored);

/// The mirror image of `block` in a wall of `axis`, negated for a Dirichlet wall.
Block mirror(const Geometry& geometry, int order, std::span<const Lanes> block, int axis);

}  // namespace greenleaf::internal::tree
