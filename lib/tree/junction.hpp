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

/// Whether a lane's polynomial is a coarser leaf's or a mirror image, and so must be filtered.
inline bool needs_filter(const Path& path, int level) {
    return path.coarse < level || (path.mirrored | path.negated) != 0;
}

/// The redundant tree's coefficients on `junction`. Lanes that need a filter are read only under `filtered_order`.
void gather_junction(const Geometry& geometry, int order, int filtered_order, int level, const Junction& junction,
                     Lanes* entries);

/// A box's coefficients in single precision, one after the other, and what they are to be multiplied by.
struct SingleBox {
    const float* coefficients = nullptr;
    double factor = 0;
};

/// The same from the `boxes` of its holders.
void gather_junction(const Geometry& geometry, int order, int filtered_order, int level, const Junction& junction,
                     const std::array<SingleBox, n_lanes>& boxes, SingleLanes* entries);

/// What appears at a place along an axis.
struct Image {
    std::int64_t of = -1;  ///< Which of the boxes or families between the walls; -1 for none.
    bool mirrored = false;
    bool negated = false;

    /// Notes in `path` what `axis` does to it.
    void mark(Path& path, int axis) const {
        path.mirrored |= (mirrored ? 1U : 0U) << axis;
        path.negated |= (negated ? 1U : 0U) << axis;
    }
};

/// `count`, the number of places between the walls, is a power of two.
Image image_of(const Ends& walls, std::int64_t count, std::int64_t at);

/// A family's `block` as it appears at the end of `path`.
Block image_of(const Geometry& geometry, int order, std::span<const Lanes> block, const Path& path);

}  // namespace greenleaf::internal::tree
