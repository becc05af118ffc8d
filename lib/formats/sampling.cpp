#include "formats/sampling.hpp"

#include <algorithm>
#include <cmath>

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

}  // namespace

GridCoordinates coordinates_of(const UniformGrid& grid, const Geometry& geometry) {
    const Box& box = geometry.box();
    GridCoordinates coordinates;
    for (int axis = 0; axis < 3; ++axis) {
        for (std::size_t i = 0; i < grid.counts[axis]; ++i) {
            coordinates[axis].push_back(std::clamp(coordinate(grid, axis, i), box.lower[axis], box.upper[axis]));
        }
    }
    return coordinates;
}

std::vector<double> sample_components(std::span<const Field> components, const GridCoordinates& grid, Context& context,
                                      std::span<const Atom> nuclei) {
    return interleave(components, [&](const Field& field) {
        std::vector<double> values = evaluate_on_grid(field, {grid[0], grid[1], grid[2]}, context);
        add_nuclei(nuclei, {grid[0], grid[1], grid[2]}, values, context);
        return values;
    });
}

std::vector<double> sample_components(std::span<const Field> components, std::span<const Vector> points,
                                      Context& context, std::span<const Atom> nuclei) {
    return interleave(components, [&](const Field& field) {
        std::vector<double> values = evaluate(field, points, context);
        for (std::size_t n = 0; !nuclei.empty() && n < points.size(); ++n)
            values[n] += potential_of_nuclei(nuclei, points[n]);
        return values;
    });
}

}  // namespace greenleaf::internal::formats
