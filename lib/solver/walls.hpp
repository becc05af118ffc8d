#pragma once

#include "function/field.hpp"
#include "tasks/context.hpp"

namespace greenleaf::detail {

// `geometry` is the user's, and says which walls are free.

/// The same box with Neumann walls for free ones. They lower each energy, so they hide no bound state, and they change
/// nothing for a state that has decayed there.
Geometry closed_geometry(const Geometry& geometry);

/// The potential's least value on the free walls, or infinity if there are none.
double lowest_on_free_walls(const Field& potential, const Geometry& geometry, Context& context);

struct Leak {
    double total = 0;  ///< The integral of the state's square over the free walls.
    int axis = 0;      ///< Of the wall with the largest part of it.
    double at = 0;
};

Leak leak_of(const Field& state, const Geometry& geometry);

}  // namespace greenleaf::detail
