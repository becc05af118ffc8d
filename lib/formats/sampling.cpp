#include "formats/sampling.hpp"

#include <algorithm>
#include <cmath>

#include "function/cells/frames.hpp"
#include "function/evaluate.hpp"
#include "greenleaf/errors.hpp"
#include "molecule/nuclei.hpp"

namespace greenleaf::internal::formats {
namespace {

template <class Sample>
std::vector<double> interleave(std::span<const Field> components, const Sample& sample) {
    std::vector<double> all;
    for (std::size_t c = 0; c < components.size(); ++c) {
        std::vector<double> values = sample(components[c]);
        if (!std::ranges::all_of(values, [](double value) { return std::isfinite(value); })) {
            throw Error("the function's values overflow, and cannot be written; scale it down");
        }
        if (components.size() == 1) return values;
        all.resize(values.size() * components.size());
        for (std::size_t i = 0; i < values.size(); ++i) all[i * components.size() + c] = values[i];
    }
    return all;
}

/// Whether the grid runs along the axes of the tree, and within its box.
bool suits_the_tree(const GridCoordinates& grid, const Geometry& geometry) {
    return !geometry.is_turned() && geometry.contains({grid[0].front(), grid[1].front(), grid[2].front()}) &&
           geometry.contains({grid[0].back(), grid[1].back(), grid[2].back()});
}

}  // namespace

GridCoordinates coordinates_of(const UniformGrid& grid, const Geometry& geometry) {
    const Box& box = geometry.box();
    GridCoordinates coordinates;
    for (int axis = 0; axis < 3; ++axis) {
        for (std::size_t i = 0; i < grid.counts[axis]; ++i) {
            const double x = coordinate(grid, axis, i);
            coordinates[axis].push_back(
                geometry.lattice() != nullptr ? x : std::clamp(x, box.lower[axis], box.upper[axis]));
        }
    }
    return coordinates;
}

std::vector<double> sample_components(std::span<const Field> components, const GridCoordinates& grid, Context& context,
                                      std::span<const Atom> nuclei) {
    if (!suits_the_tree(grid, components.front().space->geometry)) {
        std::vector<Vector> points;
        append_points({grid[0], grid[1], grid[2]}, points);
        return sample_components(components, points, context, nuclei);
    }
    return interleave(components, [&](const Field& field) {
        std::vector<double> values = evaluate_on_grid(field, {grid[0], grid[1], grid[2]}, context);
        add_nuclei(nuclei, {grid[0], grid[1], grid[2]}, values, context);
        return values;
    });
}

std::vector<double> sample_components(std::span<const Field> components, std::span<const Vector> points,
                                      Context& context, std::span<const Atom> nuclei) {
    return interleave(components, [&](const Field& field) {
        std::vector<double> values = evaluate_given(field, points, context);
        add_nuclei(nuclei, points, values, {}, context);
        return values;
    });
}

std::vector<double> sample_components(std::span<const Field> components, const UniformGrid& grid, Context& context,
                                      std::span<const Atom> nuclei) {
    const Geometry& geometry = components.front().space->geometry;
    if (!grid.skewed) return sample_components(components, coordinates_of(grid, geometry), context, nuclei);
    std::vector<double> values;
    values.reserve(n_points(grid.counts) * components.size());
    for (std::size_t plane = 0; plane < grid.counts[0]; ++plane) {
        const std::vector<double> more =
            sample_components(components, points_of(grid, plane, plane + 1), context, nuclei);
        values.insert(values.end(), more.begin(), more.end());
    }
    return values;
}

std::vector<Vector> points_of(const UniformGrid& grid, std::size_t from, std::size_t to) {
    std::vector<Vector> points;
    points.reserve((to - from) * grid.counts[1] * grid.counts[2]);
    for (std::size_t x = from; x < to; ++x) {
        for (std::size_t y = 0; y < grid.counts[1]; ++y) {
            for (std::size_t z = 0; z < grid.counts[2]; ++z)
                points.push_back(
                    point_at(grid, {static_cast<double>(x), static_cast<double>(y), static_cast<double>(z)}));
        }
    }
    return points;
}

}  // namespace greenleaf::internal::formats
