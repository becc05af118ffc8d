#include "function/sources/grid_source.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "function/sources/spline_source.hpp"
#include "greenleaf/errors.hpp"

namespace greenleaf::internal::function {
namespace {

/// Lengths within this part of a step are meant to be equal. A cube gives its step to six decimals, and that error
/// adds up over hundreds of steps.
constexpr double rounding_in_steps = 0.01;

void require_finite(const Samples& samples, int dimension) {
    const auto bad = std::ranges::find_if(samples.values, [](double value) { return !std::isfinite(value); });
    if (bad == samples.values.end()) return;
    const auto at = static_cast<std::size_t>(bad - samples.values.begin());
    const Counts& counts = samples.grid.counts;
    const Counts index{at / counts[2] / counts[1], at / counts[2] % counts[1], at % counts[2]};
    throw InputError(fmt::format("the sample at index [{}] is {}; every sample must be finite",
                                 fmt::join(index.begin(), index.begin() + dimension, ", "), *bad));
}

bool fills_a_period(const UniformGrid& grid, const Geometry& geometry, int axis) {
    const double excess = static_cast<double>(grid.counts[axis]) - geometry.side(axis) / grid.step[axis];
    return geometry.wall(axis) == Boundary::periodic && std::abs(excess) <= rounding_in_steps;
}

/// Rotates the samples along a periodic axis so that the first lies within a step of the lower wall.
void wrap_into_box(Samples& samples, const Geometry& geometry, int axis) {
    UniformGrid& grid = samples.grid;
    const auto count = static_cast<double>(grid.counts[axis]);
    grid.step[axis] = geometry.side(axis) / count;
    const double shift = std::ceil((geometry.box().lower[axis] - grid.first[axis]) / grid.step[axis]);
    grid.first[axis] += shift * grid.step[axis];
    samples.box.lower[axis] = geometry.box().lower[axis];
    samples.box.upper[axis] = geometry.box().upper[axis];

    std::size_t stride = 1;
    for (int later = axis + 1; later < 3; ++later) stride *= grid.counts[later];
    const auto new_first = static_cast<std::size_t>(std::fmod(std::fmod(shift, count) + count, count));
    const std::size_t period = grid.counts[axis] * stride;
    for (std::size_t start = 0; new_first > 0 && start < samples.values.size(); start += period) {
        double* values = &samples.values[start];
        std::rotate(values, values + new_first * stride, values + period);
    }
}

/// Moves the samples' box onto the walls that it nearly meets, so that no sliver of zeros lies between them.
SplineEnds meet_walls(Samples& samples, const Geometry& geometry, int axis) {
    const double slack = rounding_in_steps * samples.grid.step[axis];
    double& lower = samples.box.lower[axis];
    double& upper = samples.box.upper[axis];
    if (lower < geometry.box().lower[axis] + slack) lower = geometry.box().lower[axis];
    if (upper > geometry.box().upper[axis] - slack) upper = geometry.box().upper[axis];
    const bool beyond = lower < samples.grid.first[axis] - slack ||
                        upper > coordinate(samples.grid, axis, samples.grid.counts[axis] - 1) + slack;
    return beyond ? SplineEnds::beyond_samples : SplineEnds::at_samples;
}

/// The part of the samples' norm that lies outside the geometry's box.
double part_cut_off(const Samples& samples, const Geometry& geometry) {
    const UniformGrid& grid = samples.grid;
    std::array<std::vector<bool>, 3> outside;
    for (int axis = 0; axis < 3; ++axis) {
        const double slack = rounding_in_steps * grid.step[axis];
        for (std::size_t i = 0; i < grid.counts[axis]; ++i) {
            const double x = coordinate(grid, axis, i);
            outside[axis].push_back(axis < geometry.dimension() &&
                                    (x < geometry.box().lower[axis] - slack || x > geometry.box().upper[axis] + slack));
        }
    }
    double lost = 0;
    double total = 0;
    auto value = samples.values.begin();
    for (const bool x : outside[0]) {
        for (const bool y : outside[1]) {
            for (const bool z : outside[2]) {
                total += *value * *value;
                if (x || y || z) lost += *value * *value;
                ++value;
            }
        }
    }
    return lost > 0 ? std::sqrt(lost / total) : 0;
}

}  // namespace

GridSource grid_source(const SpaceData& space, Samples samples, Context& context) {
    const Geometry& geometry = space.geometry;
    const double tolerance = space.accuracy.tolerance;
    require_finite(samples, geometry.dimension());

    SplineData data{.dimension = geometry.dimension(), .counts = samples.grid.counts, .ends = {}, .values = {}};
    for (int axis = 0; axis < data.dimension; ++axis) {
        if (fills_a_period(samples.grid, geometry, axis)) {
            wrap_into_box(samples, geometry, axis);
            data.ends[axis] = SplineEnds::periodic;
        } else {
            data.ends[axis] = meet_walls(samples, geometry, axis);
        }
    }

    GridSource result;
    if (const double part = part_cut_off(samples, geometry); part > tolerance) {
        result.warnings.push_back(
            fmt::format("samples that hold {:.2g} of the norm lie outside the domain and are left out; their grid runs "
                        "from {} in steps of {}",
                        part, geometry.describe(samples.grid.first), geometry.describe(samples.grid.step)));
    }
    data.values = std::move(samples.values);
    if (const double error = interpolation_error(data, context); error > tolerance) {
        result.warnings.push_back(fmt::format(
            "the grid is too coarse for its data: between samples the interpolant is uncertain by about {:.1g} of its "
            "norm, and the tolerance of {:g} holds only against that interpolant; sample on a finer grid",
            std::min(error, 1.0), tolerance));
    }
    result.source = spline_source(space, fit_spline(data, context), samples.grid, samples.box);
    return result;
}

}  // namespace greenleaf::internal::function
