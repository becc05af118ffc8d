#pragma once

#include <span>

#include "tree/family.hpp"

namespace greenleaf::internal::tree {

/// What each box of a family on `level` adds to a function's size in `norm`, per unit of volume. The `max` norm is
/// taken over `order` Chebyshev points per axis, the faces among them, and so is a little low.
LaneValues lane_sizes(const Geometry& geometry, int order, int level, std::span<const Lanes> block, Norm norm);

/// The size of a function with these leaves, the same for any order of them.
double total_size(std::vector<double> sizes, Norm norm);

double size_of(const Family& root, const Geometry& geometry, int order, Norm norm);

/// What a redundant tree holds in a box beyond its polynomial there.
struct Beneath {
    double squares = 0;  ///< The sum of squares of all finer details.
    double height = 0;   ///< The largest root mean square in a finer box.
};

Beneath beneath_of(const Family& family, int lane, const Geometry& geometry);

}  // namespace greenleaf::internal::tree
