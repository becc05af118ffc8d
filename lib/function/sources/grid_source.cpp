#include "function/sources/grid_source.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <numbers>
#include <numeric>
#include <span>
#include <utility>

#include "function/sources/spline_source.hpp"
#include "greenleaf/errors.hpp"
#include "tree/vectors.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::function {
namespace {

bool fills_the_side(const UniformGrid& grid, const Geometry& geometry, int axis) {
    return std::abs(static_cast<double>(grid.counts[axis]) - geometry.side(axis) / grid.step[axis]) <=
           rounding_in_steps;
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
    samples.values = rolled(samples.values, grid.counts, axis, shift);
}

/// Moves the samples' box onto the walls that it nearly meets, so that no thin layer of zeros lies between.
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

/// The fraction of the samples' norm that lies outside the geometry's box.
double part_cut_off(const Samples& samples, const Geometry& geometry) {
    const UniformGrid& grid = samples.grid;
    const Box held = {moved(geometry.box().lower, -rounding_in_steps, grid.step),
                      moved(geometry.box().upper, rounding_in_steps, grid.step)};
    const auto is_outside = [&](const Counts& index) {
        for (int axis = 0; axis < geometry.dimension(); ++axis) {
            const double x = coordinate(grid, axis, index[axis]);
            if (x < held.lower[axis] || x > held.upper[axis]) return true;
        }
        return false;
    };
    const bool is_cut = is_outside({}) || is_outside({grid.counts[0] - 1, grid.counts[1] - 1, grid.counts[2] - 1});
    return is_cut ? fraction_of_norm(samples.values, grid.counts, is_outside) : 0;
}

/// Whether the samples are significant on the faces of `axis`, and about as smooth across those as beside them. Equal
/// values would prove nothing, since the faces around a symmetric molecule are equal too, but have a kink between them.
bool continues_across_faces(const SplineData& data, int axis, double mean_square, double least_size) {
    constexpr std::array<double, 7> sixth_difference{1, -6, 15, -20, 15, -6, 1};
    constexpr std::size_t depth = 8;  // This many samples on each side of the faces are read.
    constexpr double n_across = sixth_difference.size() - 1;
    constexpr double n_beside = 2 * (depth - n_across);
    const std::size_t count = data.counts[axis];
    if (count < depth) return false;
    const std::size_t stride = strides_of(data.counts)[axis];
    const std::size_t n_lines = data.values.size() / count;
    double on_faces = 0;
    double across = 0;
    double beside = 0;
    double size = 0;
    for (std::size_t line = 0; line < n_lines; ++line) {
        const double* first = &data.values[line / stride * stride * count + line % stride];
        std::array<double, 2 * depth> near{};
        for (std::size_t i = 0; i < near.size(); ++i) near[i] = first[(count - depth + i) % count * stride];
        size += (std::abs(near[depth - 1]) + std::abs(near[depth])) / 2;
        on_faces += (near[depth - 1] * near[depth - 1] + near[depth] * near[depth]) / 2;
        for (std::size_t i = 0; i + sixth_difference.size() <= near.size(); ++i) {
            const double roughness =
                std::inner_product(sixth_difference.begin(), sixth_difference.end(), &near[i], 0.0);
            (i < depth && i + sixth_difference.size() > depth ? across : beside) += roughness * roughness;
        }
    }
    const bool is_large =
        on_faces > std::pow(tuning::grids::large_on_faces, 2) * mean_square * static_cast<double>(n_lines);
    const double allowed = is_large ? tuning::grids::rougher_if_large : tuning::grids::rougher_if_small;
    return (is_large || size > least_size * static_cast<double>(n_lines)) &&
           across / n_across <= allowed * allowed * beside / n_beside;
}

/// The axes on which free walls stand at the faces of what seems to be a periodic cell.
std::vector<int> seemingly_periodic_axes(const SplineData& data, const Box& box, const Geometry& geometry) {
    std::vector<int> axes;
    for (int axis = 0; axis < data.dimension; ++axis) {
        if (geometry.walls(axis) == Boundary::free && box.lower[axis] == geometry.box().lower[axis] &&
            box.upper[axis] == geometry.box().upper[axis]) {
            axes.push_back(axis);
        }
    }
    if (!axes.empty()) std::erase_if(axes, [seems = seem_periodic(data, false)](int axis) { return !seems[axis]; });
    return axes;
}

std::string describe_uncertainty(double error, double tolerance) {
    return fmt::format(
        "the interpolant is uncertain by about {:.1g} of its norm, and the tolerance of {:g} holds only against that "
        "interpolant",
        std::min(error, 1.0), tolerance);
}

/// Sums of squares of the samples, of their variation about the mean, and of their slopes.
struct SampleSquares {
    double samples;
    double variation;
    double slopes;
};

Coarseness coarseness_from(const SampleSquares& squares, double longest_step, double error, double flatness,
                           double tolerance) {
    Coarseness coarse{"the grid is too coarse for its data: between samples " + describe_uncertainty(error, tolerance) +
                          "; sample on a finer grid",
                      error, 1, 1, std::pow(flatness / tuning::grids::flatness_of_cusp, tuning::grids::aliasing_power)};
    if (!(squares.variation > 0)) return coarse;
    coarse.error *= std::sqrt(squares.samples / squares.variation);
    coarse.wavenumber = std::sqrt(squares.slopes / squares.variation);
    coarse.nyquist = std::numbers::pi / longest_step;
    return coarse;
}

SampleSquares squares_of(const SplineData& data, const Vector& steps) {
    const SharedArray& values = data.values;
    const double mean = std::reduce(values.begin(), values.end()) / static_cast<double>(values.size());
    const double squares = std::transform_reduce(values.begin(), values.end(), values.begin(), 0.0);
    const double variation = std::transform_reduce(values.begin(), values.end(), 0.0, std::plus(),
                                                   [&](double x) { return (x - mean) * (x - mean); });
    double slopes = 0;
    for (int axis = 0; axis < data.dimension; ++axis) {
        const std::size_t stride = strides_of(data.counts)[axis];
        const std::size_t length = data.counts[axis] * stride;
        for (const double* first = values.begin(); first != values.end(); first += length) {
            slopes += std::transform_reduce(first + stride, first + length, first, 0.0, std::plus(),
                                            [](double x, double y) { return (x - y) * (x - y); }) /
                      (steps[axis] * steps[axis]);
        }
    }
    return {squares, variation, slopes};
}

std::string periodic_advice(std::span<const int> axes, const Geometry& geometry) {
    std::string names;
    for (std::size_t i = 0; i < axes.size(); ++i) {
        if (i > 0) names += i + 1 < axes.size() ? ", " : " and ";
        names += axis_name(axes[i]);
    }
    return fmt::format(
        "the samples do not vanish on the faces along {} and match across them, as in a periodic cell, but the walls "
        "there are free, so the cell stands alone in empty space; if it should repeat, set the domain's boundary to "
        "\"periodic\"{}",
        names, std::ssize(axes) < geometry.dimension() ? " along " + names : "");
}

}  // namespace

SharedArray rolled(const SharedArray& values, const Counts& counts, int axis, double first) {
    const auto count = static_cast<double>(counts[axis]);
    const std::size_t stride = strides_of(counts)[axis];
    const auto new_first = static_cast<std::size_t>(std::fmod(std::fmod(first, count) + count, count));
    const std::size_t period = counts[axis] * stride;
    if (new_first == 0) return values;
    std::vector<double> rotated(values.size());
    for (std::size_t start = 0; start < rotated.size(); start += period) {
        const double* line = &values[start];
        std::rotate_copy(line, line + new_first * stride, line + period, &rotated[start]);
    }
    return rotated;
}

void require_finite(std::span<const double> values, const Counts& counts, int dimension) {
    const auto bad = std::ranges::find_if(values, [](double value) { return !std::isfinite(value); });
    if (bad == values.end()) return;
    const Counts index = index_in(counts, bad - values.begin());
    throw InputError(fmt::format("the sample at index [{}] is {}; every sample must be finite",
                                 fmt::join(index.begin(), index.begin() + dimension, ", "), *bad));
}

std::array<bool, 3> seem_periodic(const SplineData& data, bool starts_at_origin) {
    const double least_part = starts_at_origin ? tuning::grids::small_on_faces : tuning::grids::large_on_faces;
    const SharedArray& values = data.values;
    // A uniform block is as likely to be meant as a uniform crystal.
    if (std::ranges::adjacent_find(values, std::not_equal_to{}) == values.end()) return {};
    const auto count = static_cast<double>(values.size());
    const double squares = std::transform_reduce(values.begin(), values.end(), values.begin(), 0.0);
    const double sizes =
        std::transform_reduce(values.begin(), values.end(), 0.0, std::plus(), [](double x) { return std::abs(x); });
    std::array<bool, 3> seems{};
    for (int axis = 0; axis < data.dimension; ++axis)
        seems[axis] = continues_across_faces(data, axis, squares / count, least_part * sizes / count);
    return seems;
}

void inspect_samples(GridSource& result, SplineData& data, const Box& box, const Vector& steps, const SpaceData& space,
                     Context& context) {
    const double tolerance = space.accuracy.tolerance;
    double flatness = 0;
    const double error = interpolation_error(data, context, &flatness);
    bool is_coarse = error > tolerance;
    std::vector<std::string>& warnings = result.warnings;
    const std::vector<int> axes = seemingly_periodic_axes(data, box, space.geometry);
    if (!axes.empty()) warnings.push_back(periodic_advice(axes, space.geometry));
    // If periodic walls would cure the error, the advice to use those replaces the advice to refine the grid.
    if (!axes.empty() && is_coarse) {
        const auto ends = data.ends;
        for (const int axis : axes) data.ends[axis] = SplineEnds::periodic;
        is_coarse = interpolation_error(data, context) > tolerance;
        data.ends = ends;
        if (!is_coarse) warnings.back() += ". Next to free walls " + describe_uncertainty(error, tolerance);
    }
    if (!is_coarse) return;
    const double longest = *std::max_element(steps.begin(), steps.begin() + data.dimension);
    result.coarse = coarseness_from(squares_of(data, steps), longest, error, flatness, tolerance);
    warnings.push_back(result.coarse->warning);
}

std::optional<Coarseness> coarseness_of(std::span<const LineSpectrum> spectra, double power_of_mean, double tolerance) {
    double flatness = 0;
    const double error = interpolation_error(spectra, &flatness);
    if (!(error > tolerance)) return std::nullopt;
    const double power = std::reduce(spectra[0].powers.begin(), spectra[0].powers.end());
    SampleSquares squares{power, power - power_of_mean, 0};
    for (const LineSpectrum& line : spectra)
        squares.slopes += line.weighted([&](double phase) { return std::pow(2 * std::sin(phase / 2) / line.step, 2); });
    return coarseness_from(squares, std::ranges::max_element(spectra, {}, &LineSpectrum::step)->step, error, flatness,
                           tolerance);
}

GridSource grid_source(const SpaceData& space, Samples samples, Context& context) {
    const Geometry& geometry = space.geometry;
    const double tolerance = space.accuracy.tolerance;
    require_finite(samples.values, samples.grid.counts, geometry.dimension());

    SplineData data{.dimension = geometry.dimension(), .counts = samples.grid.counts, .ends = {}, .values = {}};
    for (int axis = 0; axis < data.dimension; ++axis) {
        if (geometry.wraps(axis) && fills_the_side(samples.grid, geometry, axis)) {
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
    inspect_samples(result, data, samples.box, samples.grid.step, space, context);
    result.source = spline_source(space, fit_spline(data, context), samples.grid, samples.box);
    return result;
}

}  // namespace greenleaf::internal::function
