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

/// The walls whose images the sweeps read on `level`. Along an axis that is not split, the matrices include the images.
inline Ends walls_on(const Geometry& geometry, int level, int axis) {
    return geometry.splits(level, axis) ? geometry.walls(axis) : Boundary::free;
}

Junction locate_junction(const Geometry& geometry, const Family& root, int level, const Index& at);

/// Whether a lane's polynomial is a coarser leaf's or a mirror image, and so must be filtered.
inline bool needs_filter(const Path& path, int level) {
    return path.coarse < level || (path.mirrored | path.negated) != 0;
}

/// The first coefficient of each lane's box, or null for zero. Doubles lie in a lane of their family's block. Floats
/// follow each other, so that a box is read from a sixteenth as much memory.
template <class Entry>
using Boxes = std::array<const typename Entry::Number*, n_lanes>;

/// Writes a junction's coefficients under `order`. Lanes that need a filter are read only under `filtered_order`.
template <class Entry>
void gather_junction(const Geometry& geometry, int order, int filtered_order, int level, const Paths& paths,
                     Boxes<Entry> boxes, Entry* entries);

/// The box or family that appears at an index along an axis, which may lie beyond a wall.
struct Image {
    std::int64_t of = -1;  ///< The original's index between the walls, or -1 for none.
    bool mirrored = false;
    bool negated = false;

    /// Records in `path` that the image along `axis` is mirrored or negated.
    void mark(Path& path, int axis) const {
        path.mirrored |= (mirrored ? 1U : 0U) << axis;
        path.negated |= (negated ? 1U : 0U) << axis;
    }
};

/// `count`, the number of places between the walls, is a power of two.
Image image_of(const Ends& walls, std::int64_t count, std::int64_t at);

/// Replaces a family's `block` by its image in the walls that `path` records.
void reflect(const Geometry& geometry, int order, const Path& path, std::span<Lanes> block);

}  // namespace greenleaf::internal::tree
