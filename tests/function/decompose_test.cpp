#include "engine.hpp"
#include "formula/formula.hpp"
#include "function/calculus/calculus.hpp"
#include "function/sources/gaussian_source.hpp"

namespace greenleaf::internal::testing {
namespace {

using doctest::Contains;

double chirp(const Vector& x) {
    return std::sin(16 * pi * std::pow(x[0], 6));
}

TEST_CASE("the paper's sin(16 pi x^6) meets every tolerance from 1e-2 to 1e-12, in each norm") {
    for (int digits = 2; digits <= 12; ++digits) {
        const double tolerance = std::pow(10.0, -digits);
        INFO("tolerance ", tolerance);
        for (const Norm kind : {Norm::l2, Norm::max}) {
            CHECK(error_of(project(space_of(1, {.tolerance = tolerance, .norm = kind}), chirp), chirp, kind) <=
                  tolerance);
        }
        if (digits > 9) continue;
        const Field field = project(space_of(1, {.tolerance = tolerance, .norm = Norm::h1}), chirp);
        const auto& [geometry, accuracy] = *field.space;
        const Field exact = project(make_space(geometry, {.tolerance = 1e-14, .order = 30}), chirp);
        Field miss = linear_combination(std::array{1.0, -1.0},
                                        std::array{exact, decompose(exact.space, field, context())}, context());
        CHECK(norm(miss, Norm::h1) <= tolerance * norm(exact, Norm::h1));
    }
}

TEST_CASE("the norms of sin(pi x) sin(pi y) are those of the calculus") {
    const Field field = project(space_of(2, {.tolerance = 1e-10}, {}, {2, 1}),
                                [](const Vector& x) { return std::sin(pi * x[0] / 2) * std::sin(pi * x[1]); });
    CHECK(integral(field) == doctest::Approx(8 / (pi * pi)).epsilon(1e-10));
    CHECK(norm(field) == doctest::Approx(std::sqrt(0.5)).epsilon(1e-10));
    CHECK(norm(field, Norm::max) == doctest::Approx(1).epsilon(0.02));
    CHECK(norm(field, Norm::h1) == doctest::Approx(std::sqrt(0.5 * (1 + 5 * pi * pi))).epsilon(1e-8));
}

TEST_CASE("Gaussians, wrapped or cut off, and cusps meet the tolerance in each dimension and norm") {
    for (int dimension = 1; dimension <= 3; ++dimension) {
        for (const Norm kind : {Norm::l2, Norm::max}) {
            INFO("dimension ", dimension, ", norm ", static_cast<int>(kind));
            const double tolerance = dimension == 3 ? 1e-4 : 1e-8;
            const SpacePtr space =
                space_of(dimension, {.tolerance = tolerance, .norm = kind}, {Boundary::periodic}, {1, 2, 0.4});
            const std::vector<Bump> bumps{{{0.02, 0.9, 0.3}, 40, 1}, {{0.7, 0.31, 0.11}, 1e5, -3}};
            const auto sum = [&](const Vector& x) {
                double value = 0;
                for (const Bump& bump : bumps) {
                    for (const double image : {-2, -1, 0, 1, 2}) {
                        const Vector at{bump.at[0] + image, bump.at[1], bump.at[2]};
                        value += bump.amplitude * std::exp(-bump.exponent * squared_distance(x, at, dimension));
                    }
                }
                return value;
            };
            CHECK(error_of(decompose(space, gaussian_source(space->geometry, bumps, kind), context()), sum, kind) <=
                  tolerance);
            const auto cusp = [&](const Vector& x) {
                return std::exp(-9 * std::sqrt(squared_distance(x, bumps[1].at, dimension)));
            };
            CHECK(error_of(project(space, cusp), cusp, kind) <= tolerance);
        }
    }
}

TEST_CASE("a polynomial takes one leaf") {
    CHECK(n_leaves(project(space_of(3, {}), [](const Vector& x) { return 1 + x[0] * x[1] - x[2] * x[2]; })) == 1);
}

TEST_CASE("a hint finds a callable's narrow peak, and without it the zero is reported") {
    const SpacePtr space = space_of(3, {.tolerance = 1e-4});
    const Vector at{0.3141, 0.2718, 0.5772};
    const auto peak = [&](const Vector& x) { return std::exp(-1e10 * squared_distance(x, at, 3)); };
    for (const double width : {0.0, 1e-5}) {
        CHECK(integral(project(space, peak, {{at, width}})) / std::pow(pi / 1e10, 1.5) ==
              doctest::Approx(1).epsilon(1e-4));
    }
    CHECK(project(space, peak).warnings.size() == 1);
}

TEST_CASE("a hinted peak that is nothing in l2 is resolved in the norms that see it") {
    const Vector at{0.3141, 0.2718, 0.5772};
    constexpr double width = 1e-7;
    for (int dimension = 1; dimension <= 3; ++dimension) {
        const Exact peak = [&](const Vector& x) {
            return 1 + 1e-3 * std::exp(-squared_distance(x, at, dimension) / (width * width));
        };
        CAPTURE(dimension);
        const Field field = project(space_of(dimension, {.tolerance = 1e-4, .norm = Norm::max}), peak, {{at, width}});
        CHECK(std::abs(evaluate(field, at) - peak(at)) <= 1e-4 * peak(at));
        if (dimension == 3) continue;
        // The integral of the squared slope of exp(-r^2 / w^2) is d (pi / 2)^(d / 2) w^(d - 2).
        const double slope =
            1e-3 * std::sqrt(dimension * std::pow(pi / 2, 0.5 * dimension) * std::pow(width, dimension - 2));
        const Field smooth = project(space_of(dimension, {.tolerance = 1e-4, .norm = Norm::h1}), peak, {{at, width}});
        const Field one = project(smooth.space, [](const Vector&) { return 1.0; });
        const Field rest = linear_combination(std::array{1.0, -1.0}, std::array{smooth, one}, context());
        CHECK(std::abs(norm(rest, Norm::h1) - slope) <= 1e-4 * std::hypot(1, slope));
    }
}

TEST_CASE("a jump is resolved, or refused with its place") {
    const auto step = [](const Vector& x) { return x[0] < 0.3 ? 1.0 : 2.0; };
    CHECK(norm(project(space_of(1, {.tolerance = 1e-5}), step)) == doctest::Approx(std::sqrt(3.1)).epsilon(1e-9));
    CHECK_THROWS_WITH_AS(project(space_of(1, {.tolerance = 1e-9}), step), Contains("near (0.3)"), ToleranceError);
    const Source ball = formula_source(Formula("r < 0.7", {}, 3));
    CHECK_THROWS_WITH_AS(decompose(space_of(3, {.max_memory_gb = 0.01}), ball, context()), Contains("max_memory_gb"),
                         ToleranceError);
}

TEST_CASE("a callable's jump or kink is found anywhere, also between a face and the outermost nodes") {
    std::mt19937 random(5);
    for (int n = 0; n < 60; ++n) {
        const double at = n < 2 ? 0.5 + 1e-6 * (1 - 2 * n) : std::uniform_real_distribution<double>(0.1, 0.9)(random);
        INFO("at ", at);
        const Field step =
            project(space_of(1, {.tolerance = 1e-5}), [=](const Vector& x) { return x[0] < at ? 0.0 : 1.0; });
        CHECK(std::abs(integral(step) - (1 - at)) < 1e-8);
        const auto kink = [=](const Vector& x) { return std::abs(x[0] - at); };
        CHECK(error_of(project(space_of(1, {.tolerance = 1e-8}), kink), kink) <= 1e-8);
    }
}

TEST_CASE("a value that is not finite is stepped around at a point and refused over a region") {
    const SpacePtr space = space_of(1, {.tolerance = 1e-10, .order = 11}, {}, {2});
    const Source sinc = formula_source(Formula("sin(x - 1) / (x - 1)", {}, 1));  // 1 is the root box's middle node
    CHECK(integral(decompose(space, sinc, context())) == doctest::Approx(2 * 0.946083070367183).epsilon(1e-10));
    CHECK_THROWS_WITH_AS(project(space, [](const Vector& x) { return std::sqrt(x[0] - 1); }), Contains("finite"),
                         InputError);
}

TEST_CASE("values on a grid and at many points equal those at single points") {
    const Field field = random_field(space_of(3, {.order = 6}, {}, {1, 0.2, 1}), 3, 5, 5);
    const std::vector<double> along{0, 0.013, 0.25, 0.5, 0.77, 1};
    const std::vector<double> across{0, 0.1, 0.15, 0.2};
    const std::vector<double> on_grid = evaluate_on_grid(field, {along, across, along}, context());
    std::vector<Vector> points;
    for (const double x : along) {
        for (const double y : across) {
            for (const double z : along) points.push_back({x, y, z});
        }
    }
    const std::vector<double> at_points = evaluate(field, points, context());
    for (std::size_t n = 0; n < points.size(); ++n) {
        CHECK(at_points[n] == evaluate(field, points[n]));
        CHECK(on_grid[n] == doctest::Approx(at_points[n]).epsilon(1e-12));
    }
    CHECK_THROWS_WITH_AS(evaluate(field, {0, 0.21, 0}), Contains("outside"), InputError);
}

}  // namespace
}  // namespace greenleaf::internal::testing
