#include "function/uniform_grid.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <utility>

#include "greenleaf/errors.hpp"
#include "tree/vectors.hpp"

namespace greenleaf::internal::function {

std::string describe(const Counts& counts, int dimension) {
    return fmt::format("{}", fmt::join(counts.begin(), counts.begin() + dimension, " x "));
}

UniformGrid grid_along(const Counts& counts, const Vector& first, const Frame& steps, int dimension, double slack) {
    UniformGrid grid{.counts = counts, .first = first};
    for (int axis = 0; axis < dimension; ++axis) {
        const Vector& step = steps[axis];
        grid.step[axis] = step[axis];
        if (!(step[axis] > 0 && std::hypot(step[(axis + 1) % 3], step[(axis + 2) % 3]) <= slack * step[axis]))
            return {counts, first, {}, steps};
    }
    return grid;
}

Frame steps_of(const UniformGrid& grid, int dimension) {
    Frame steps = cartesian_frame;
    for (int axis = 0; axis < dimension; ++axis) steps[axis][axis] = grid.step[axis];
    return grid.skewed.value_or(steps);
}

Vector point_at(const UniformGrid& grid, const Vector& index) {
    return moved(grid.first, 1, combined(steps_of(grid, 3), index));
}

UniformGrid grid_spanning(const UnitCell& cell, const Walls& walls, const Counts& counts, int dimension) {
    Frame steps = cell.vectors;
    for (int n = 0; n < dimension; ++n) {
        const std::size_t n_steps = walls[n] == Boundary::periodic ? counts[n] : counts[n] - 1;
        for (double& component : steps[n]) component /= static_cast<double>(n_steps);
    }
    return grid_along(counts, cell.origin, steps, dimension);
}

UnitCell cell_between(const UniformGrid& grid, const Box& range, int dimension) {
    UnitCell cell{steps_of(grid, dimension), point_at(grid, range.lower)};
    for (int n = 0; n < dimension; ++n) cell.vectors[n] = stretched(cell.vectors[n], range.upper[n] - range.lower[n]);
    return cell;
}

UniformGrid grid_spanning(const Geometry& geometry, const Box& box, const Counts& counts) {
    UniformGrid grid{.counts = counts, .first = box.lower};
    for (int axis = 0; axis < geometry.dimension(); ++axis) {
        const double side = box.upper[axis] - box.lower[axis];
        const bool whole_period = geometry.wraps(axis) && side >= geometry.side(axis);
        const std::size_t n_steps = whole_period ? counts[axis] : counts[axis] - 1;
        if (n_steps > 0) grid.step[axis] = side / static_cast<double>(n_steps);
    }
    return grid;
}

UniformGrid grid_spanning(const Geometry& geometry, const Counts& counts) {
    if (geometry.lattice() == nullptr) return grid_spanning(geometry, geometry.box(), counts);
    return grid_spanning(geometry.cell(), geometry.given_walls(), counts, geometry.dimension());
}

bool lies_in(const UniformGrid& grid, const Geometry& geometry) {
    for (unsigned corner = 0; corner < 8; ++corner) {
        Vector index{};
        for (unsigned axis = 0; axis < 3; ++axis)
            index[axis] = static_cast<double>((corner >> axis & 1U) * (grid.counts[axis] - 1));
        if (!geometry.holds(point_at(grid, index))) return false;
    }
    return true;
}

Box box_around(const UniformGrid& grid) {
    Box cell;
    for (int axis = 0; axis < 3; ++axis) {
        cell.lower[axis] = grid.first[axis] - grid.step[axis] / 2;
        cell.upper[axis] = coordinate(grid, axis, grid.counts[axis] - 1) + grid.step[axis] / 2;
    }
    return cell;
}

Samples samples_spanning(const Geometry& geometry, const Counts& counts, SharedArray values) {
    const std::string shape = describe(counts, geometry.dimension());
    double n_expected = 1;  // a product of integers could wrap around
    for (const std::size_t count : counts) n_expected *= static_cast<double>(count);
    if (n_expected == 0 || n_expected != static_cast<double>(values.size())) {
        throw InputError(fmt::format("{} samples do not fill a grid of {}", values.size(), shape));
    }
    for (int axis = 0; axis < geometry.dimension(); ++axis) {
        if (counts[axis] == 1 && geometry.given_walls()[axis] != Boundary::periodic) {
            throw InputError(
                fmt::format("a grid of {} has one sample along {}; it needs at least one at each end of the axis",
                            shape, axis_name(axis)));
        }
    }
    return {grid_spanning(geometry, counts), geometry.box(), std::move(values)};
}

}  // namespace greenleaf::internal::function
