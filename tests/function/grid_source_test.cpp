#include "function/sources/grid_source.hpp"

#include <doctest/doctest.h>

#include <cmath>
#include <functional>
#include <limits>
#include <numbers>
#include <random>

#include "function/evaluate.hpp"
#include "function/refinement/decompose.hpp"
#include "greenleaf/errors.hpp"

namespace greenleaf::internal::function {
namespace {

using Exact = std::function<double(const Vector&)>;

std::vector<Vector> points_of(const UniformGrid& grid) {
    std::vector<Vector> points;
    for (std::size_t i = 0; i < grid.counts[0]; ++i) {
        for (std::size_t j = 0; j < grid.counts[1]; ++j) {
            for (std::size_t k = 0; k < grid.counts[2]; ++k)
                points.push_back({coordinate(grid, 0, i), coordinate(grid, 1, j), coordinate(grid, 2, k)});
        }
    }
    return points;
}

Samples samples_of(const Exact& exact, const UniformGrid& grid, const Box& box) {
    std::vector<double> values;
    for (const Vector& point : points_of(grid)) values.push_back(exact(point));
    return {grid, box, values};
}

/// With the warnings of the grid alone.
Field interpolant(const Geometry& geometry, const Samples& samples, double tolerance, Norm norm = Norm::max) {
    const SpacePtr space = make_space(geometry, {.tolerance = tolerance, .norm = norm});
    Context context;
    const GridSource spline = grid_source(*space, samples, context);
    Field field = decompose(space, spline.source, context);
    field.warnings = spline.warnings;
    return field;
}

void check_close(const Field& field, const Exact& exact, double bound) {
    const Geometry& geometry = field.space->geometry;
    std::mt19937 random(2);
    std::uniform_real_distribution<double> uniform(0, 1);
    for (int trial = 0; trial < 200; ++trial) {
        Vector point = geometry.box().lower;
        for (int axis = 0; axis < geometry.dimension(); ++axis) point[axis] += uniform(random) * geometry.side(axis);
        REQUIRE(std::abs(evaluate(field, point) - exact(point)) <= bound);
    }
}

TEST_CASE("samples of a quintic give it back, up to half a step beyond them") {
    const Exact quintic = [](const Vector& x) {
        return std::pow(x[0], 5) - 2 * x[0] * std::pow(x[1], 4) + x[1] * std::pow(x[2], 3);
    };
    for (int dimension = 1; dimension <= 3; ++dimension) {
        UniformGrid grid{{9, 7, 12}, {-0.5, 0.1, -1}, {0.15, 0.125, 0.1}};
        for (int axis = dimension; axis < 3; ++axis) {
            grid.counts[axis] = 1;
            grid.first[axis] = grid.step[axis] = 0;
        }
        check_close(interpolant({dimension, box_around(grid)}, samples_of(quintic, grid, box_around(grid)), 1e-10),
                    quintic, 1e-10);
    }
}

TEST_CASE("a large grid starts below the root, unless the depth limit forbids it") {
    const Geometry line(1, {{0, 0, 0}, {1, 0, 0}});
    const Exact cubic = [](const Vector& x) { return x[0] * x[0] * x[0] - 0.3; };
    const UniformGrid grid{{1200001, 1, 1}, {0, 0, 0}, {1.0 / 1200000, 0, 0}};
    for (const int max_depth : {1, 30}) {
        const SpacePtr space = make_space(line, {.tolerance = 1e-3, .max_depth = max_depth});
        Context context;
        const GridSource spline = grid_source(*space, samples_of(cubic, grid, line.box()), context);
        const auto calculator = calculator_for(*space, spline.source, context);
        CHECK(calculator->requires_family({2, {}}) == (max_depth > 1));
        CHECK_FALSE(calculator->requires_family({3, {}}));
        check_close(decompose(space, *calculator, context), cubic, 1e-9);
    }
}

TEST_CASE("a lone sample on a fine grid is found, and so is noise") {
    const Geometry geometry(2, {{0, 0, 0}, {1, 1, 0}});
    std::vector<double> values(std::size_t{301} * 201);
    values[171 * 201 + 58] = 1;
    const Field spike = interpolant(geometry, samples_spanning(geometry, {301, 201, 1}, values), 1e-5);
    CHECK(std::abs(evaluate(spike, {171.0 / 300, 58.0 / 200, 0}) - 1) < 1e-5);
    CHECK(std::abs(integral(spike) * 300 * 200 - 1) < 1e-3);

    const Geometry line(1, geometry.box(), {Boundary::periodic});
    std::vector<double> alternating(1000);
    for (std::size_t i = 0; i < alternating.size(); ++i) alternating[i] = i % 2 == 0 ? 1.001 : 0.999;
    const Field ripple = interpolant(line, samples_spanning(line, {1000, 1, 1}, alternating), 1e-5, Norm::l2);
    CHECK(std::abs(evaluate(ripple, {0.501, 0, 0}) - 0.999) < 1e-4);
}

TEST_CASE("samples that fill a period are wrapped into the box") {
    const Geometry geometry(2, {{0, 0, 0}, {1, 2, 0}}, {Boundary::periodic, Boundary::periodic});
    const Exact wave = [](const Vector& x) {
        return std::sin(2 * std::numbers::pi * x[0] + 1) * std::cos(std::numbers::pi * x[1] + 2);
    };
    const UniformGrid grid{{32, 40, 1}, {-0.3, 1.01, 0}, {1.0 / 32, 0.05, 0}};
    const Field field = interpolant(geometry, samples_of(wave, grid, box_around(grid)), 1e-9);
    check_close(field, wave, 2e-9);
    CHECK(field.warnings.empty());
}

TEST_CASE("the function is zero beyond the samples' box, and samples beyond the domain are reported") {
    const UniformGrid grid{{8, 1, 1}, {0.0625, 0, 0}, {0.125, 0, 0}};
    const Samples ramp = samples_of([](const Vector& x) { return 1 + x[0]; }, grid, box_around(grid));
    const Field padded = interpolant({1, {{-0.7, 0, 0}, {1.9, 0, 0}}}, ramp, 1e-4, Norm::l2);
    CHECK(std::abs(integral(padded) - 1.5) < 1e-4);
    CHECK(std::abs(evaluate(padded, {1.05, 0, 0})) < 1e-4);
    CHECK(padded.warnings.empty());
    const Field cut = interpolant({1, {{0, 0, 0}, {0.5, 0, 0}}}, ramp, 1e-4);
    CHECK(std::abs(integral(cut) - 0.625) < 1e-4);
    CHECK(cut.warnings.at(0).find("outside the domain") != std::string::npos);
}

TEST_CASE("a grid is called too coarse when its interpolant misses the tolerance") {
    const Geometry geometry(1, {{-1, 0, 0}, {1, 0, 0}});
    const Exact bell = [](const Vector& x) { return std::exp(-50 * x[0] * x[0]); };
    const auto on = [&](std::size_t n) {
        return interpolant(geometry,
                           samples_of(bell, grid_spanning(geometry, geometry.box(), {n, 1, 1}), geometry.box()), 1e-6);
    };
    CHECK(std::abs(evaluate(on(24), {}) - 1) > 1e-4);
    CHECK(on(24).warnings.at(0).find("too coarse") != std::string::npos);
    check_close(on(100), bell, 1e-6);
    CHECK(on(100).warnings.empty());
}

/// The warnings for a cube of 24 x 20 x 16 samples in the cell from -1 to 1, within `padding` of empty space.
std::vector<std::string> cell_warnings(const Exact& exact, double tolerance, Boundary wall = Boundary::free,
                                       double padding = 0) {
    const UniformGrid grid{{24, 20, 16}, {-1, -1, -1}, {2.0 / 24, 2.0 / 20, 2.0 / 16}};
    Box box = box_around(grid);
    for (int axis = 0; axis < 3; ++axis) box.upper[axis] += padding;
    const SpacePtr space = make_space({3, box, {wall, wall, wall}}, {.tolerance = tolerance});
    Context context;
    return grid_source(*space, samples_of(exact, grid, box_around(grid)), context).warnings;
}

double crystal_density(const Vector& x) {
    using std::numbers::pi;
    return std::exp(std::sin(pi * x[0] + 1) - std::cos(pi * x[1]) + std::cos(pi * x[2]) / 2);
}

TEST_CASE("free walls around a periodic cell bring the advice of periodic ones, not of a finer grid") {
    for (const double tolerance : {1e-1, 1e-5}) {
        const std::vector<std::string> warnings = cell_warnings(crystal_density, tolerance);
        REQUIRE(warnings.size() == 1);
        CHECK(warnings[0].find("along x, y and z") != std::string::npos);
        CHECK(warnings[0].find("\"periodic\"") != std::string::npos);
        CHECK((warnings[0].find("uncertain") != std::string::npos) == (tolerance < 1e-2));
        CHECK(cell_warnings(crystal_density, tolerance, Boundary::periodic).empty());
    }
    CHECK(cell_warnings(crystal_density, 1e-11).at(1).find("too coarse") != std::string::npos);
    const Exact atom_on_corner = [](const Vector& x) {
        const double r = std::hypot(1 - std::abs(x[0]), 1 - std::abs(x[1]), 1 - std::abs(x[2]));
        return std::exp(-20 * r * r);
    };
    CHECK(cell_warnings(atom_on_corner, 1e-1).at(0).find("along x, y and z") != std::string::npos);
    const Exact slab = [](const Vector& x) { return crystal_density(x) * std::exp(-12 * x[2] * x[2]); };
    CHECK(cell_warnings(slab, 1e-1).at(0).ends_with("\"periodic\" along x and y"));
}

TEST_CASE("periodic walls are not advised for a molecule, a ramp, a uniform block or a domain that was chosen") {
    const auto molecule = [](double exponent) {
        return [=](const Vector& x) {
            // Midway between the outer samples, so that opposite faces are equal.
            const double r = std::hypot(x[0] + 1.0 / 24, x[1] + 1.0 / 20, x[2] + 1.0 / 16);
            return std::exp(-exponent * r * r);
        };
    };
    for (const double exponent : {0.3, 1.0, 3.0, 12.0}) CHECK(cell_warnings(molecule(exponent), 1e-1).empty());
    CHECK(cell_warnings([](const Vector& x) { return 5 + x[0] + x[1] + x[2]; }, 1e-1).empty());
    CHECK(cell_warnings([](const Vector&) { return 0.1; }, 1e-1).empty());
    CHECK(cell_warnings(crystal_density, 1e-1, Boundary::dirichlet).empty());
    CHECK(cell_warnings(crystal_density, 1e-1, Boundary::free, 1).empty());
}

TEST_CASE("samples that are not finite, or do not fill their grid, are refused") {
    const Geometry geometry(2, {{0, 0, 0}, {1, 1, 0}});
    std::vector<double> values(12);
    CHECK_THROWS_AS(samples_spanning(geometry, {3, 5, 1}, values), InputError);
    CHECK_THROWS_AS(samples_spanning(geometry, {1, 12, 1}, values), InputError);
    values[9] = std::numeric_limits<double>::quiet_NaN();
    CHECK_THROWS_WITH_AS(interpolant(geometry, samples_spanning(geometry, {3, 4, 1}, values), 1e-3),
                         "the sample at index [2, 1] is nan; every sample must be finite", InputError);
}

}  // namespace
}  // namespace greenleaf::internal::function
