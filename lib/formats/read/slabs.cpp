#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <optional>
#include <vector>

#include "formats/read/function_file.hpp"
#include "greenleaf/errors.hpp"
#include "tree/lattice.hpp"
#include "tree/vectors.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::formats {
namespace {

std::int64_t wrapped_index(std::int64_t index, std::int64_t count) {
    return (index % count + count) % count;
}

/// The index of the plane at the domain's lower wall, if free walls stand one period of the file apart along `axis`.
std::optional<std::int64_t> plane_at_wall(const FunctionFile& file, const Geometry& geometry, int axis) {
    if (!file.is_cyclic[axis] || geometry.dimension() != 3 || geometry.given_walls()[axis] != Boundary::free)
        return std::nullopt;
    const UniformGrid& grid = *file.layout.grid;
    const Frame steps = steps_of(grid, 3);
    const UnitCell cell = geometry.cell();
    const double index = components_in(dual_of(steps), moved(cell.origin, -1, grid.first))[axis];
    const Vector excess = moved(cell.vectors[axis], -static_cast<double>(grid.counts[axis]), steps[axis]);
    if (length_of(excess) > rounding_in_steps * length_of(steps[axis]) || !(std::abs(index) < farthest_image))
        return std::nullopt;
    return std::llround(index - file.support.lower[axis]);
}

/// By how many planes the wall at the plane `wall` must move to reach the middle of the widest vacuum.
std::int64_t planes_to_vacuum(const FunctionFile& file, int axis, std::int64_t wall, double tolerance) {
    const UniformGrid& grid = *file.layout.grid;
    const auto count = static_cast<std::int64_t>(grid.counts[axis]);
    std::vector<double> densities(count);
    for (std::size_t n = 0; n < file.values.size(); ++n)
        densities[index_in(grid.counts, n)[axis]] += std::abs(file.values[n]);
    const auto density = [&](std::int64_t plane) { return densities[wrapped_index(wall + plane, count)]; };
    const double densest = std::ranges::max(densities);
    std::int64_t widest = 0;
    std::int64_t middle = 0;
    std::int64_t width_at_wall = 0;
    for (std::int64_t plane = -count, width = 0; plane < 2 * count; ++plane) {
        width = density(plane) < tuning::formats::vacuum_density * densest ? width + 1 : 0;
        if (plane >= 0 && plane < width) width_at_wall = width;
        if (width > widest) std::tie(widest, middle) = std::pair(width, wrapped_index(plane - (width - 1) / 2, count));
    }
    const double step = 1 / length_of(dual_of(steps_of(grid, 3))[axis]);
    // A wall stays where it is if its vacuum is about as wide as the widest, and about as empty as that one's middle.
    const bool is_in_vacuum =
        static_cast<double>(widest - width_at_wall) <= tuning::negligible * static_cast<double>(widest) &&
        density(0) <=
            density(middle) / tuning::negligible + std::max(tolerance, tuning::formats::calculation_noise) * densest;
    if (is_in_vacuum || static_cast<double>(widest) * step < tuning::formats::narrowest_vacuum) return 0;
    return 3 * middle > count ? middle - count : middle;
}

}  // namespace

Vector shift_into_vacuum(const FunctionFile& file, const SpaceData& space) {
    Vector shift{};
    for (int axis = 0; axis < 3; ++axis) {
        const std::optional<std::int64_t> wall = plane_at_wall(file, space.geometry, axis);
        if (!wall) continue;
        const auto planes = static_cast<double>(planes_to_vacuum(file, axis, *wall, space.accuracy.tolerance));
        shift = moved(shift, planes, steps_of(*file.layout.grid, 3)[axis]);
    }
    return shift;
}

FunctionFile rolled_into(FunctionFile file, const SpaceData& space) {
    if (const Vector shift = shift_into_vacuum(file, space); shift != Vector{}) {
        throw InputError(fmt::format(
            R"(its density lies across a face of its periodic cell, so free walls there would cut it in two; move them into )"
            R"(the vacuum with the "origin" or lower corner [{}], or leave the cell of a job's domain out)",
            fmt::join(moved(space.geometry.cell().origin, 1, shift), ", ")));
    }
    for (int axis = 0; axis < 3; ++axis) {
        const std::int64_t wall = plane_at_wall(file, space.geometry, axis).value_or(0);
        if (wall == 0) continue;
        UniformGrid& grid = *file.layout.grid;
        grid.first = moved(grid.first, static_cast<double>(wall), steps_of(grid, 3)[axis]);
        file.values = rolled(file.values, grid.counts, axis, static_cast<double>(wall));
    }
    return file;
}

}  // namespace greenleaf::internal::formats
