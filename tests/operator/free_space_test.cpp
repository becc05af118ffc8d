#include <fmt/format.h>

#include "operator/support.hpp"

namespace greenleaf::internal::testing {
namespace {

constexpr Vector centre{0.47, 0.52, 0.505};

/// The confluent hypergeometric function at -x, by Kummer's transformation.
double hypergeometric(double a, double b, double x) {
    long double term = 1;
    long double sum = 1;
    for (int n = 0; n < 60 + 3 * x; ++n) sum += term *= (static_cast<long double>(b) - a + n) / (b + n) * x / (n + 1);
    return static_cast<double>(sum * std::exp(-static_cast<long double>(x)));
}

/// (-Laplacian)^power of exp(-exponent r^2).
Exact power_of_gaussian(int dimension, double power, double exponent, double factor = 1) {
    const double half = 0.5 * dimension;
    factor *= std::pow(4 * exponent, power) * std::tgamma(half + power) / std::tgamma(half);
    return [=](const Vector& x) {
        return factor * hypergeometric(half + power, half, exponent * squared_distance(x, centre, dimension));
    };
}

TEST_CASE("the potential of a Gaussian meets every tolerance from 1e-1 to 1e-12, and wastes little") {
    const std::vector<Bump> list{{centre, 160, 1}};
    for (int digits = 1; digits <= 12; ++digits) {
        const double tolerance = std::pow(10.0, -digits);
        const SpacePtr space = space_of(3, {.tolerance = tolerance});
        const double error = error_of(apply(space, {"poisson"}, bumps(space, list)), potential_of(list));
        INFO("tolerance ", tolerance);
        CHECK(error <= tolerance);
        CHECK(error >= 0.01 * tolerance);
    }
}

TEST_CASE("Poisson and Helmholtz undo their differential operators at every tolerance, in each dimension and norm") {
    for (int n = 0; n < 28; ++n) {
        const int dimension = n < 22 ? 1 + n % 2 : 3;
        const double tolerance = std::pow(10.0, n < 22 ? -2 - n / 2 : 20 - n);
        const double mu = std::array{0.0, 1e-5, 2.0, 40.0, 3000.0}[n % 5];
        const Norm kind = n % 3 == 0 ? Norm::max : Norm::l2;
        const auto exact = [=](const Vector& x) { return std::exp(-250 * squared_distance(x, centre, dimension)); };
        const auto source = [=](const Vector& x) {
            return (mu * mu + 500 * dimension - 25e4 * squared_distance(x, centre, dimension)) * exact(x);
        };
        INFO("dimension ", dimension, ", tolerance ", tolerance, ", mu ", mu);
        // In 1D and 2D a tiny mu magnifies the rounding of the source's zero charge.
        const KernelSpec spec{"helmholtz", {{"mu", dimension < 3 && mu < 1 ? 0 : mu}}};
        const auto matching = [=](const Vector& x) {
            return source(x) - (mu * mu - std::pow(spec.get("mu"), 2)) * exact(x);
        };
        const SpacePtr space = space_of(dimension, {.tolerance = tolerance, .norm = kind});
        const Source sampled = callable(matching);
        CHECK(error_of(Convolution(space, spec).solve({&sampled, 1}, context()).results[0], exact, kind) <= tolerance);
    }
}

TEST_CASE("a narrow peak's far field is found in a huge leaf beside it") {
    // From far away the fractional Laplacian of a Gaussian is its charge times the kernel, -c / r^(2 + 2 alpha).
    const double alpha = 0.6;
    const double exponent = 1e10;
    const double c = alpha * std::pow(4, alpha) * std::tgamma(1 + alpha) / (pi * std::tgamma(1 - alpha));
    const double peak = std::pow(4 * exponent, alpha) * std::tgamma(1 + alpha);
    for (const int order : {8, 12, 15}) {
        for (const double tolerance : {3e-6, 1e-6, 3e-7}) {
            const SpacePtr space = space_of(2, {.tolerance = tolerance, .norm = Norm::max, .order = order});
            const Vector at{0.116, 0.7503};
            const Field result =
                apply(space, {"fractional_laplacian", {{"alpha", alpha}}}, bumps(space, {{at, exponent, 1}}));
            const double gap = 3.1e-4;
            const double exact = -c * pi / exponent / std::pow(gap, 2 + 2 * alpha);
            INFO("order ", order, ", tolerance ", tolerance);
            REQUIRE(std::abs(exact) > tolerance * peak);
            CHECK(std::abs(evaluate(result, {at[0], at[1] - gap}) - exact) <= tolerance * peak);
        }
    }
}

TEST_CASE("a source that fits in the root box alone gets a result on a tree of its own") {
    const auto corner = [](double x, double y, double z) {
        const double r = std::sqrt(x * x + y * y + z * z);
        const auto term = [r](double a, double b, double c) {
            return a * b * std::atanh(c / r) - c * c / 2 * std::atan(a * b / (c * r));
        };
        return term(x, y, z) + term(y, z, x) + term(z, x, y);
    };
    const auto solid_cube = [&](const Vector& x) {
        double sum = 0;
        for (int n = 0; n < 8; ++n)
            sum += corner(std::abs((n & 1) - x[0]), std::abs((n >> 1 & 1) - x[1]), std::abs((n >> 2) - x[2]));
        return sum / (4 * pi);
    };
    for (int digits = 2; digits <= 8; ++digits) {
        const SpacePtr space = space_of(3, {.tolerance = std::pow(10.0, -digits)});
        const Field constant = decompose(space, formula(space, "1"), context());
        REQUIRE(n_leaves(constant) == 1);
        INFO("digits ", digits);
        CHECK(error_of(apply(space, {"poisson"}, constant), solid_cube, Norm::l2, 20000) <= space->accuracy.tolerance);
    }
}

TEST_CASE("the promise holds for a close dipole, a wide and a narrow charge, a slab, a needle and any unit") {
    struct Case {
        Vector sides;
        std::vector<Bump> list;
    };
    for (const auto& [sides, list] :
         std::vector<Case>{{{1, 1, 1}, {{{0.5, 0.5, 0.5}, 400, 1}, {{0.5001, 0.5, 0.5}, 400, -1}}},
                           {{1, 1, 1}, {{{0.5, 0.5, 0.5}, 150, 1}, {{0.51, 0.47, 0.52}, 1.5e8, -1e9}}},
                           {{50, 1, 40}, {{{20, 0.5, 11}, 150, 1}}},
                           {{1, 1.3, 300}, {{{0.5, 0.6, 111}, 150, 1}}},
                           {{1e-9, 1e-9, 1e-9}, {{{4e-10, 5e-10, 5e-10}, 3e20, 1e28}}}}) {
        const SpacePtr space = space_of(3, {.tolerance = 1e-5}, {}, sides);
        INFO("sides ", sides[0], " and ", sides[2], ", last exponent ", list.back().exponent);
        CHECK(error_of(apply(space, {"poisson"}, bumps(space, list)), potential_of(list)) <= 1e-5);
    }
}

TEST_CASE("a jump that is hopeless in L2 is cheap under Poisson") {
    const SpacePtr space = space_of(3, {.tolerance = 1e-3});
    const auto ball = [](const Vector& x) {
        const double r = std::sqrt(squared_distance(x, {0.5, 0.5, 0.5}, 3));
        return r < 0.3 ? (0.27 - r * r) / 6 : 0.009 / r;
    };
    CHECK(error_of(apply(space, {"poisson"}, formula(space, "(x-0.5)^2 + (y-0.5)^2 + (z-0.5)^2 < 0.09")), ball) <=
          1e-3);
}

TEST_CASE("the errors of quadrature along a plane jump do not add up") {
    const SpacePtr space = space_of(2, {.tolerance = 1e-5}, {Boundary::dirichlet, Boundary::periodic});
    for (const double at : {0.3, 0.5003, 0.777}) {
        const auto exact = [=](const Vector& x) {
            return at * (1 - at / 2) * x[0] - (x[0] < at ? x[0] * x[0] / 2 : at * (x[0] - at / 2));
        };
        CHECK(error_of(apply(space, {"poisson"}, callable([=](const Vector& x) { return x[0] < at ? 1.0 : 0.0; })),
                       exact) <= 1e-5);
    }
}

TEST_CASE("narrow charges under wider ones keep their total, from a formula alone") {
    std::mt19937 random(3);
    std::uniform_real_distribution<double> place(0.4, 0.6);
    for (const double tolerance : {1e-4, 1e-5, 1e-6, 1e-6, 1e-7}) {
        const Vector at{place(random), place(random), place(random)};
        const std::vector<Bump> list{{at, 3e4, 1.7e6}, {at, 1e6, 3.6e7}};
        const Definitions square{{"s", fmt::format("(x - {})^2 + (y - {})^2 + (z - {})^2", at[0], at[1], at[2])}};
        const Source source = formula_source(Formula("1.7e6 * exp(-3e4 * s) + 3.6e7 * exp(-1e6 * s)", square, 3));
        CHECK(error_of(apply(space_of(3, {.tolerance = tolerance}), {"poisson"}, source), potential_of(list)) <=
              tolerance);
    }
}

TEST_CASE("powers of the Laplacian and of the distance give their closed forms on a Gaussian") {
    for (int dimension = 1; dimension <= 3; ++dimension) {
        const double tolerance = dimension == 3 ? 1e-4 : 1e-8;
        const SpacePtr space = space_of(dimension, {.tolerance = tolerance});
        const Source source = bumps(space, {{centre, 200, 1}});
        for (const double part : {0.03, 0.5, 0.95}) {
            INFO("dimension ", dimension, ", part ", part);
            const double alpha = part * dimension / 2;
            CHECK(error_of(apply(space, {"fractional", {{"alpha", alpha}}}, source),
                           power_of_gaussian(dimension, -alpha, 200)) <= tolerance);
            CHECK(error_of(apply(space, {"fractional_laplacian", {{"alpha", part}}}, source),
                           power_of_gaussian(dimension, part, 200)) <= tolerance);
        }
        // At the centre, the integral of r^-0.7 exp(-200 r^2) fixes the constant.
        const double half = 0.5 * dimension;
        const double at_centre =
            std::pow(pi, half) / std::tgamma(half) * std::tgamma(half - 0.35) / std::pow(200, half - 0.35);
        const double factor = at_centre / power_of_gaussian(dimension, 0.35 - half, 200)(centre);
        CHECK(error_of(apply(space, {"power", {{"exponent", 0.7}}}, source),
                       power_of_gaussian(dimension, 0.35 - half, 200, factor)) <= tolerance);
    }
    const SpacePtr plane = space_of(2, {});
    CHECK(error_of(apply(plane, {"coulomb"}, bumps(plane, {{centre, 200, 1}})),
                   power_of_gaussian(2, -0.5, 200, 2 * pi)) <= 1e-6);
}

TEST_CASE("the free Hilbert transform of a Gaussian is Dawson's function, and of a step a logarithm") {
    const SpacePtr space = space_of(1, {.tolerance = 1e-11});
    const auto dawson = [](const Vector& x) {
        const double u = std::sqrt(200.0) * (x[0] - centre[0]);
        return 2 / std::sqrt(pi) * u * hypergeometric(1, 1.5, u * u);
    };
    CHECK(error_of(apply(space, {"hilbert"}, bumps(space, {{centre, 200, 1}})), dawson) <= 1e-11);
    const SpacePtr loose = space_of(1, {.tolerance = 1e-4});
    CHECK(error_of(apply(loose, {"hilbert"}, formula(loose, "1")),
                   [](const Vector& x) { return std::log(x[0] / (1 - x[0])) / pi; }) <= 1e-4);
}

TEST_CASE("heat, Gaussians of both signs and a fitted kernel give their closed forms") {
    const SpacePtr space = space_of(3, {.tolerance = 1e-5});
    const Source source = bumps(space, {{centre, 300, 1}});
    const auto blurred = [](const Vector& x, double exponent) {
        return std::pow(pi / (300 + exponent), 1.5) *
               std::exp(-300 * exponent / (300 + exponent) * squared_distance(x, centre, 3));
    };
    CHECK(error_of(apply(space, {"heat", {{"time", 1e-3}}}, source),
                   [&](const Vector& x) { return std::pow(250 / pi, 1.5) * blurred(x, 250); }) <= 1e-5);
    const KernelSpec mixed{
        "gaussians",
        {{"weights", std::vector<double>{1, -5, 1e7}}, {"exponents", std::vector<double>{0.5, 90, 1e7}}},
        -2};
    CHECK(error_of(apply(space, mixed, source), [&](const Vector& x) {
              return -2 * (blurred(x, 0.5) - 5 * blurred(x, 90) + 1e7 * blurred(x, 1e7));
          }) <= 1e-5);
    const KernelSpec softened{"radial", {{"formula", [](double r) { return std::erf(10 * r) / (4 * pi * r); }}}};
    CHECK(error_of(apply(space, softened, source), potential_of({{centre, 75, std::pow(0.25, 1.5)}})) <= 1e-5);
}

TEST_CASE("the layers of a cooling block meet the tolerance at any thickness") {
    for (int n = 0; n < 40; ++n) {
        const int dimension = n % 10 == 0 ? 3 : 2;
        const double tolerance = std::pow(10.0, -2 - 0.07 * (n * 7 % 40));
        const double time = std::pow(10.0, -2.5 - 0.05 * n);
        const auto exact = [=](const Vector& x) {
            double product = 1;
            for (int axis = 0; axis < dimension; ++axis) {
                product *=
                    (std::erf(x[axis] / std::sqrt(4 * time)) + std::erf((1 - x[axis]) / std::sqrt(4 * time))) / 2;
            }
            return product;
        };
        const SpacePtr space = space_of(dimension, {.tolerance = tolerance});
        INFO("case ", n);
        CHECK(error_of(apply(space, {"heat", {{"time", time}}}, formula(space, "1")), exact) <= tolerance);
    }
}

TEST_CASE("the projector keeps a vortex and removes a gradient") {
    for (int dimension = 2; dimension <= 3; ++dimension) {
        const double tolerance = dimension == 2 ? 1e-8 : 1e-3;
        const SpacePtr space = space_of(dimension, {.tolerance = tolerance});
        const auto vortex = [=](const Vector& x, int axis) {
            const double swirl = axis == 0 ? x[1] - centre[1] : axis == 1 ? centre[0] - x[0] : 0;
            return swirl * std::exp(-150 * squared_distance(x, centre, dimension));
        };
        std::vector<Source> sources;
        sources.reserve(dimension);
        for (int axis = 0; axis < dimension; ++axis) {
            sources.push_back(callable([=](const Vector& x) {
                return vortex(x, axis) +
                       3 * (x[axis] - 0.45) * std::exp(-250 * squared_distance(x, {0.45, 0.45, 0.45}, dimension));
            }));
        }
        const std::vector<Field> results = Convolution(space, {"divergence_free"}).solve(sources, context()).results;
        for (int axis = 0; axis < 2; ++axis)
            CHECK(error_of(results[axis], [&](const Vector& x) { return vortex(x, axis); }) <= tolerance);
        if (dimension == 3) CHECK(norm(results[2]) <= tolerance * norm(results[0]));
    }
}

TEST_CASE("the gradient of a potential meets the tolerance in its own right") {
    const SpacePtr space = space_of(3, {.tolerance = 1e-5}, {}, {2, 1, 1});
    const std::vector<Bump> list{{centre, 2000, 1}};
    const Source source = bumps(space, list);
    const Convolution convolution(space, {"poisson"});
    const std::vector<Field> field = convolution.gradient({&source, 1}, context());
    for (int axis = 0; axis < 3; ++axis) {
        const auto exact = [&](const Vector& x) {
            const double r = std::sqrt(squared_distance(x, centre, 3));
            const double inside =
                std::erf(std::sqrt(2000.0) * r) - 2 * std::sqrt(2000 / pi) * r * std::exp(-2000 * r * r);
            return -std::pow(pi / 2000, 1.5) * inside * (x[axis] - centre[axis]) / (4 * pi * r * r * r);
        };
        CHECK(error_of(field[axis], exact) <= 1e-5);
    }
}

TEST_CASE("an order that is low for the tolerance still meets it") {
    const SpacePtr space = space_of(1, {.tolerance = 1e-8, .order = 3});
    const Field result = apply(space, {"poisson"}, formula(space, "x^2"));
    CHECK(result.space->accuracy.order == 3);
    CHECK(error_of(result, [](const Vector& x) { return -std::pow(x[0], 4) / 12 + x[0] / 6 - 0.125; }) <= 1e-8);
}

}  // namespace
}  // namespace greenleaf::internal::testing
