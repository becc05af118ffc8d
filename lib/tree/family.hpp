#pragma once

#include <algorithm>
#include <array>
#include <memory>
#include <vector>

#include "tree/block.hpp"
#include "tree/geometry.hpp"

namespace greenleaf::internal::tree {

/// A node of a function's tree: the children of one box. On the box in lane l the function is
///     sum over m of block[m].lane[l] * phi_m(position in the box) / sqrt(geometry.volume_fraction(key.level)),
/// so the squares of all leaves' coefficients add up to its mean square. In a redundant tree the lanes of boxes that
/// are split hold the function's projection on them too.
struct Family {
    Key key;
    Block block;
    std::array<std::unique_ptr<Family>, n_lanes> children;  ///< Null for a leaf and for a lane without a box.
    LaneValues norms{};                                     ///< Of each lane of `block`; set with the redundant tree.
    double detail = 0;    ///< The norm of `block` minus its interpolated parent; set with the redundant tree.
    LaneValues errors{};  ///< For each leaf, an estimate of the pointwise error that arose in its box.
};

/// A box of the tree.
struct BoxRef {
    const Family* family = nullptr;
    int lane = 0;
};

inline bool is_all_split(const Family& family) {
    return std::ranges::all_of(family.children, [](const auto& child) { return child != nullptr; });
}

/// Parents come before their children, and siblings in the order of their lanes.
std::vector<const Family*> families_of(const Family& root);
std::vector<Family*> families_of(Family& root);

std::vector<BoxRef> leaves_of(const Family& root, const Geometry& geometry);

/// How many levels there are from the coarsest leaf's to the finest's.
int n_scales(const Family& root, const Geometry& geometry);

/// Whether each family has its parent's key and lane, a block of `block_size`, and nothing in lanes without a box.
bool is_well_formed(const Family& root, const Geometry& geometry, std::size_t block_size);

/// Gives `family` and all below it the children that `model` has. Blocks are left empty.
void extend(Family& family, const Family& model);

/// The family `key` if the tree has it, or else the one with the leaf that covers it.
const Family& find_family(const Family& root, const Key& key);

}  // namespace greenleaf::internal::tree
