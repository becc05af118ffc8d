#pragma once

#include <array>
#include <cstddef>
#include <string>
#include <vector>

#include "tree/geometry.hpp"

namespace greenleaf::internal::function {

/// Points per axis; 1 on axes that the space lacks.
using Counts = std::array<std::size_t, 3>;

inline std::size_t n_points(const Counts& counts) {
    return counts[0] * counts[1] * counts[2];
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
};

inline double coordinate(const UniformGrid& grid, int axis, std::size_t index) {
    return grid.first[axis] + static_cast<double>(index) * grid.step[axis];
}

/// The grid that includes both ends of each axis of `box`, but omits the upper end of a whole period of `geometry`.
UniformGrid grid_spanning(const Geometry& geometry, const Box& box, const Counts& counts);

/// The box that extends half a step beyond the outer points.
Box box_around(const UniformGrid& grid);

/// A function that is known on `grid` and is zero outside `box`, which extends at most half a step beyond the grid.
struct Samples {
    UniformGrid grid;
    Box box;
    std::vector<double> values;
};

/// An array's samples, which span the geometry's box. Throws `InputError` if `values` does not fit `counts`.
Samples samples_spanning(const Geometry& geometry, const Counts& counts, std::vector<double> values);

}  // namespace greenleaf::internal::function
