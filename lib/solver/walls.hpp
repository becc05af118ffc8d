#pragma once

#include <cmath>
#include <string>
#include <vector>

#include "function/field.hpp"
#include "tasks/context.hpp"

namespace greenleaf::internal::solver {

/// The same box or cell, with Neumann walls in place of free ones.
Geometry closed_geometry(const Geometry& geometry);

/// A function on one wall.
struct WallTrace {
    std::string name;  ///< It follows "the wall" in a message.
    double least = HUGE_VAL;
    double most = -HUGE_VAL;
    double square = 0;  ///< The integral of the function's square over the wall.
};

/// The traces of `field` on the walls that are free in `geometry`, which need only have the field's box.
std::vector<WallTrace> on_free_walls(const Field& field, const Geometry& geometry, Context& context);

}  // namespace greenleaf::internal::solver
