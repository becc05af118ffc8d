#include "function/calculus/calculus.hpp"

#include "engine.hpp"

namespace greenleaf::internal::testing {
namespace {

Exact gaussian(const Vector& at, double exponent, int dimension) {
    return [=](const Vector& x) { return std::exp(-exponent * squared_distance(x, at, dimension)); };
}

TEST_CASE("a linear combination of random trees is exact, and so is their inner product") {
    for (unsigned seed = 0; seed < 6; ++seed) {
        const SpacePtr space = space_of(1 + static_cast<int>(seed % 3), {.order = 5}, {}, {1, 3, 0.7});
        const std::array fields{random_field(space, seed, 2, 6), random_field(space, seed + 10, 3, 4),
                                random_field(space, seed + 20, 0, 0)};
        const Field sum = linear_combination(std::array{2.0, -1.0, 0.5}, fields, context());
        const auto exact = [&](const Vector& x) {
            return 2 * evaluate(fields[0], x) - evaluate(fields[1], x) + 0.5 * evaluate(fields[2], x);
        };
        CHECK(error_of(sum, exact) < 1e-13);
        const double expanded = 2 * dot(fields[0], sum) - dot(fields[1], sum) + 0.5 * dot(fields[2], sum);
        CHECK(expanded == doctest::Approx(std::pow(norm(sum), 2)).epsilon(1e-12));
    }
}

TEST_CASE("the product of two narrow Gaussians with different trees meets the tolerance") {
    const SpacePtr space = space_of(3, {.tolerance = 1e-5});
    const Vector first_at{0.40, 0.52, 0.47};
    const Vector second_at{0.43, 0.50, 0.47};
    const Field first = project(space, gaussian(first_at, 900, 3), {{first_at, 0.02}});
    const Field second = project(space, gaussian(second_at, 2e4, 3), {{second_at, 0.005}});
    REQUIRE(depth(first) < depth(second));
    const Field product = multiply(first, second, context());
    CHECK(error_of(product, [&](const Vector& x) { return evaluate(first, x) * evaluate(second, x); }) <= 1e-5);
    const double overlap =
        std::pow(pi / 20900, 1.5) * std::exp(-900 * 2e4 / 20900 * squared_distance(first_at, second_at, 3));
    CHECK(integral(product) / overlap == doctest::Approx(1).epsilon(1e-4));
}

TEST_CASE("a product meets its tolerance beyond the range of floats, and where a factor is too small to square") {
    const SpacePtr space = space_of(3, {.tolerance = 1e-4});
    const Vector here{0.2, 0.22, 0.19};
    const Vector there{0.61, 0.58, 0.6};
    const Field first = project(space, gaussian(here, 1500, 3), {{here, 0.02}});
    const Field second = project(space, gaussian(there, 4000, 3), {{there, 0.01}});
    for (const double scale : {1e-50, 1.0, 1e50}) {
        const Field scaled = linear_combination(std::array{scale}, {&first, 1}, context());
        const Source sum =
            std::make_shared<const SumSource>(SumSource{{}, {{1 / scale, scaled, scaled}, {scale, second, second}}});
        CHECK(error_of(decompose(space, sum, context()), [&](const Vector& x) {
                  return scale * (std::pow(evaluate(first, x), 2) + std::pow(evaluate(second, x), 2));
              }) <= 1e-4);
    }
}

TEST_CASE("products that cancel to under a float's rounding still meet the tolerance") {
    const SpacePtr space = space_of(3, {.tolerance = 1e-4});
    const Vector centre{0.4, 0.52, 0.47};
    const Field peak = project(space, gaussian(centre, 300, 3));
    const Field more = linear_combination(std::array{1 + 1e-7}, {&peak, 1}, context());
    const Source sum = std::make_shared<const SumSource>(SumSource{{}, {{1, peak, more}, {-1, peak, peak}}});
    CHECK(error_of(decompose(space, sum, context()),
                   [&](const Vector& x) { return 1e-7 * std::pow(evaluate(peak, x), 2); }) <= 1e-4);
}

TEST_CASE("a product and a map refine where their factors did not") {
    const SpacePtr space = space_of(1, {.tolerance = 1e-10, .order = 8});
    const Field quintic = project(space, [](const Vector& x) { return std::pow(x[0], 5) + 1e-3; });
    REQUIRE(n_leaves(quintic) == 1);
    CHECK(error_of(multiply(quintic, quintic, context()),
                   [](const Vector& x) { return std::pow(std::pow(x[0], 5) + 1e-3, 2); }) <= 1e-10);
    const auto root = [](std::span<double> values) {
        std::ranges::transform(values, values.begin(), [](double v) { return std::cbrt(v); });
    };
    CHECK(error_of(map(quintic.space, {&quintic, 1}, root, context()),
                   [](const Vector& x) { return std::cbrt(std::pow(x[0], 5) + 1e-3); }) <= 1e-10);
}

TEST_CASE("the derivative is right up to each kind of wall, along long and short axes") {
    for (const Boundary wall : {Boundary::free, Boundary::periodic, Boundary::dirichlet, Boundary::neumann}) {
        const SpacePtr space = space_of(2, {.tolerance = 1e-11}, all(wall), {2, 0.25});
        const double phase = wall == Boundary::dirichlet ? 0 : wall == Boundary::neumann ? pi / 2 : 0.4;
        const Vector rate = wall == Boundary::free ? Vector{7, 11} : Vector{3 * pi, 8 * pi};
        const auto wave = [&](const Vector& x, int differentiated) {
            double value = differentiated < 0 ? 1 : rate[differentiated];
            for (int axis = 0; axis < 2; ++axis)
                value *= std::sin(rate[axis] * x[axis] + phase + (axis == differentiated ? pi / 2 : 0));
            return value;
        };
        const Field field = project(space, [&](const Vector& x) { return wave(x, -1); });
        for (int axis = 0; axis < 2; ++axis) {
            INFO("wall ", static_cast<int>(wall), ", axis ", axis);
            CHECK(error_of(
                      derivative(field, axis, context()), [&](const Vector& x) { return wave(x, axis); }, Norm::max) <
                  1e-7);
        }
    }
}

TEST_CASE("the derivative integrates by parts on a periodic box, even for functions that jump") {
    for (unsigned seed = 0; seed < 6; ++seed) {
        const int dimension = 1 + static_cast<int>(seed % 3);
        const SpacePtr space = space_of(dimension, {.order = 5}, all(Boundary::periodic), {1, 0.5, 2});
        // On one uniform tree the central flux is exactly skew.
        const Field grid = random_field(space, 0, 3000, 3);
        const Field first =
            linear_combination(std::array{0.0, 1.0}, std::array{grid, random_field(space, seed, 2, 3)}, context());
        const Field second =
            linear_combination(std::array{0.0, 1.0}, std::array{grid, random_field(space, seed + 9, 2, 3)}, context());
        const int axis = static_cast<int>(seed) % dimension;
        const double left = dot(derivative(first, axis, context()), second);
        CHECK(left == doctest::Approx(-dot(first, derivative(second, axis, context()))).epsilon(1e-11));
        CHECK(std::abs(left) > 1e-3);
    }
}

TEST_CASE("the product rule holds across unbalanced trees") {
    const SpacePtr space = space_of(2, {.tolerance = 1e-10});
    const Field first = project(space, gaussian({0.49, 0.3}, 3e3, 2));
    const Field second = project(space, [](const Vector& x) { return std::cos(9 * x[0] + 4 * x[1]); });
    const std::array terms{derivative(multiply(first, second, context()), 0, context()),
                           multiply(derivative(first, 0, context()), second, context()),
                           multiply(first, derivative(second, 0, context()), context())};
    CHECK(norm(linear_combination(std::array{1.0, -1.0, -1.0}, terms, context())) < 1e-7 * norm(terms[0]));
}

TEST_CASE("functions of different spaces give an error that names the difference") {
    const Field field = random_field(space_of(2, {.order = 4}), 1, 1, 2);
    const auto with = [&](const SpacePtr& space) { return dot(field, random_field(space, 1, 1, 2)); };
    CHECK_THROWS_WITH_AS(with(space_of(2, {.order = 5})), doctest::Contains("order: 4 and 5"), InputError);
    CHECK_THROWS_WITH_AS(with(space_of(2, {.order = 4}, {}, {1, 2})), doctest::Contains("upper y: 1 and 2"),
                         InputError);
    CHECK_THROWS_WITH_AS(with(space_of(2, {.order = 4}, all(Boundary::neumann))), doctest::Contains("free and neumann"),
                         InputError);
}

TEST_CASE("truncation leaves a symmetric peak the same from all sides") {
    const Vector centre{0.5, 0.5, 0.5};
    const auto cusp = [&](const Vector& x) { return std::exp(-20 * std::sqrt(squared_distance(x, centre, 3))); };
    const Field field = project(space_of(3, {.tolerance = 1e-6}), cusp, {{centre, 0}});
    std::size_t fewest = n_leaves(field);
    for (int n = 0; n < 20; ++n) {
        const Field shorter = truncate(field, 1e-6 * std::pow(1.3, n), context());
        fewest = std::min(fewest, n_leaves(shorter));
        const auto beside = [&](int side) {
            Vector x = centre;
            for (int axis = 0; axis < 3; ++axis) x[axis] += ((side >> axis) & 1) != 0 ? 1e-9 : -1e-9;
            return evaluate(shorter, x);
        };
        for (int side = 1; side < 8; ++side) CHECK(std::abs(beside(side) - beside(0)) < 1e-9);
    }
    CHECK(fewest < n_leaves(field));
}

}  // namespace
}  // namespace greenleaf::internal::testing
