#include "function/uniform_grid.hpp"

#include <fmt/format.h>

#include <utility>

#include "greenleaf/errors.hpp"

namespace greenleaf::internal::function {

std::string describe(const Counts& counts, int dimension) {
    return fmt::format("{}", fmt::join(counts.begin(), counts.begin() + dimension, " x "));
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

Box box_around(const UniformGrid& grid) {
    Box cell;
    for (int axis = 0; axis < 3; ++axis) {
        cell.lower[axis] = grid.first[axis] - grid.step[axis] / 2;
        cell.upper[axis] = coordinate(grid, axis, grid.counts[axis] - 1) + grid.step[axis] / 2;
    }
    return cell;
}

Samples samples_spanning(const Geometry& geometry, const Counts& counts, std::vector<double> values) {
    const std::string shape = describe(counts, geometry.dimension());
    double n_expected = 1;  // a product of integers could wrap around
    for (const std::size_t count : counts) n_expected *= static_cast<double>(count);
    if (values.empty() || n_expected != static_cast<double>(values.size())) {
        throw InputError(fmt::format("{} samples do not fill a grid of {}", values.size(), shape));
    }
    for (int axis = 0; axis < geometry.dimension(); ++axis) {
        if (counts[axis] == 1 && !geometry.wraps(axis)) {
            throw InputError(
                fmt::format("a grid of {} has one sample along {}; it needs at least one at each end of the axis",
                            shape, axis_name(axis)));
        }
    }
    return {grid_spanning(geometry, geometry.box(), counts), geometry.box(), std::move(values)};
}

}  // namespace greenleaf::internal::function
