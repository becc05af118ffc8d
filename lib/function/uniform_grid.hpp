#pragma once

#include <array>
#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "tasks/large_arrays.hpp"
#include "tree/geometry.hpp"

namespace greenleaf::internal::function {

/// Points per axis; 1 on axes that the space lacks.
using Counts = std::array<std::size_t, 3>;

inline std::size_t n_points(const Counts& counts) {
    return counts[0] * counts[1] * counts[2];
}

/// Of the value in place `n`, with the last axis running fastest.
inline Counts index_in(const Counts& counts, std::size_t n) {
    return {n / counts[2] / counts[1], n / counts[2] % counts[1], n % counts[2]};
}

/// As "42 x 20 x 20", for messages.
std::string describe(const Counts& counts, int dimension);

inline char axis_name(int axis) {
    return static_cast<char>('x' + axis);
}

/// The points first + index * step. Values on it are stored with the last axis running fastest.
struct UniformGrid {
    Counts counts{1, 1, 1};
    Vector first{};
    Vector step{};

    /// The steps as vectors, unless they point along x, y and z. Then `step` is not used.
    std::optional<Frame> skewed{};
};

/// The grid with these steps, which is not skewed if they point along x, y and z to within `slack` of their length.
UniformGrid grid_along(const Counts& counts, const Vector& first, const Frame& steps, int dimension, double slack = 0);

Frame steps_of(const UniformGrid& grid, int dimension);

/// The point with an index that need not be whole.
Vector point_at(const UniformGrid& grid, const Vector& index);

/// The grid along the vectors of `cell` that includes both ends of each, but omits the end of a periodic one.
UniformGrid grid_spanning(const UnitCell& cell, const Walls& walls, const Counts& counts, int dimension);

/// The cell from the index `range.lower` to `range.upper`.
UnitCell cell_between(const UniformGrid& grid, const Box& range, int dimension);

inline double coordinate(const UniformGrid& grid, int axis, std::size_t index) {
    return grid.first[axis] + static_cast<double>(index) * grid.step[axis];
}

/// The grid that includes both ends of each axis of `box`, but omits the upper end of a whole period of `geometry`.
UniformGrid grid_spanning(const Geometry& geometry, const Box& box, const Counts& counts);

/// The same for the whole box, or along the vectors of a cell.
UniformGrid grid_spanning(const Geometry& geometry, const Counts& counts);

/// Whether the domain holds all the points of a grid in 3D.
bool lies_in(const UniformGrid& grid, const Geometry& geometry);

/// The box that extends half a step beyond the outer points.
Box box_around(const UniformGrid& grid);

/// A function that is known on `grid` and is zero outside `box`, which extends at most half a step beyond the grid.
struct Samples {
    UniformGrid grid;
    Box box;
    SharedArray values;
};

/// An array's samples, which span the geometry's box or cell. Throws `InputError` if `values` does not fit `counts`.
Samples samples_spanning(const Geometry& geometry, const Counts& counts, SharedArray values);

}  // namespace greenleaf::internal::function
