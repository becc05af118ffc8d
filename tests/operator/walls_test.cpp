#include "operator/support.hpp"

namespace greenleaf::internal::testing {
namespace {

using doctest::Contains;
using enum Boundary;

/// An eigenfunction of the Laplacian between the space's walls.
struct Wave {
    Wave(const Geometry& geometry, int number) {
        for (int axis = 0; axis < geometry.dimension(); ++axis) {
            const Boundary wall = geometry.walls(axis).lower;
            const int count = axis == 0 ? number : wall == dirichlet ? 1 : number % 2;
            rates[axis] = (wall == periodic ? 2 : 1) * pi * count / geometry.side(axis);
            phases[axis] = wall == dirichlet ? pi / 2 : wall == periodic ? 0.6 : 0;
            eigenvalue += rates[axis] * rates[axis];
        }
    }
    double operator()(const Vector& x) const {
        return std::cos(rates[0] * x[0] - phases[0]) * std::cos(rates[1] * x[1] - phases[1]) *
               std::cos(rates[2] * x[2] - phases[2]);
    }

    Vector rates{};
    Vector phases{};
    double eigenvalue = 0;
};

TEST_CASE("between any walls, each operator multiplies an eigenfunction by its symbol") {
    struct Case {
        KernelSpec spec;
        std::function<double(double eigenvalue, double half)> symbol;
    };
    const std::vector<Case> cases{
        {{"poisson"}, [](double e, double) { return 1 / e; }},
        {{"helmholtz", {{"mu", 0.3}}}, [](double e, double) { return 1 / (e + 0.09); }},
        {{"fractional", {{"alpha", 1.7}}}, [](double e, double) { return std::pow(e, -1.7); }},
        {{"fractional", {{"mu", 5.0}, {"alpha", 0.2}}}, [](double e, double) { return std::pow(e + 25, -0.2); }},
        {{"fractional_laplacian", {{"alpha", 0.6}}}, [](double e, double) { return std::pow(e, 0.6); }},
        {{"heat", {{"time", 0.01}}}, [](double e, double) { return std::exp(-0.01 * e); }},
        {{"radial", {{"formula", [](double r) { return std::exp(-9 * r); }}}}, [](double e, double half) {
             return std::pow(4 * pi, half) * std::tgamma(half + 0.5) / std::sqrt(pi) * 9 / std::pow(81 + e, half + 0.5);
         }}};
    const std::vector<std::pair<int, Walls>> boxes{{1, all(periodic)},       {1, all(dirichlet)},
                                                   {1, all(neumann)},        {2, {periodic, dirichlet}},
                                                   {2, {neumann, periodic}}, {3, {dirichlet, neumann, periodic}}};
    for (const auto& [dimension, walls] : boxes) {
        const double tolerance = dimension == 3 ? 1e-4 : 1e-7;
        const SpacePtr space = space_of(dimension, {.tolerance = tolerance}, walls, {3, 0.7, 2});
        const Wave first(space->geometry, 2);
        const Wave second(space->geometry, 3);
        for (const Case& test : cases) {
            INFO("dimension ", dimension, ", wall ", static_cast<int>(walls[0].lower), ", kind ", test.spec.kind);
            const double one = test.symbol(first.eigenvalue, 0.5 * dimension);
            const double two = test.symbol(second.eigenvalue, 0.5 * dimension);
            const Field result =
                apply(space, test.spec, callable([&](const Vector& x) { return first(x) + second(x); }));
            CHECK(error_of(result, [&](const Vector& x) { return one * first(x) + two * second(x); }) <= tolerance);
        }
    }
}

TEST_CASE("between any walls, the gradient of a potential meets the tolerance") {
    for (const Walls& walls : {Walls{dirichlet, neumann}, Walls{neumann, periodic}, Walls{periodic, dirichlet}}) {
        const SpacePtr space = space_of(2, {.tolerance = 1e-9}, walls, {3, 0.7});
        const Wave wave(space->geometry, 3);
        const Source source = callable(wave);
        const Convolution convolution(space, {"poisson"});
        const std::vector<Field> slopes = convolution.gradient({&source, 1}, context());
        for (int axis = 0; axis < 2; ++axis) {
            Wave slope = wave;
            slope.phases[axis] -= pi / 2;
            const double factor = wave.rates[axis] / wave.eigenvalue;
            const double share = wave.rates[axis] / std::sqrt(wave.eigenvalue);  // of the whole gradient's norm
            CHECK(share * error_of(slopes[axis], [&](const Vector& x) { return factor * slope(x); }) <= 1e-9);
        }
    }
}

TEST_CASE("in a slab the mean over the closed axes sees the 1D kernel, and a wave decays") {
    const SpacePtr space = space_of(3, {.tolerance = 1e-6}, {periodic, neumann, Boundary::free}, {1, 0.4, 2});
    const auto exact = [](const Vector& x) {
        const double z = x[2] - 0.9;
        const double k = 2 * pi;
        const double sheet = -(z * std::erf(10 * z) + std::exp(-100 * z * z) / (10 * std::sqrt(pi))) / 2;
        const auto side = [k](double u) {
            return std::exp(k * k / 400 + k * u) * std::erfc(k / 20 + 10 * u) / (4 * k);
        };
        return std::sqrt(pi) / 10 * (sheet + std::cos(k * x[0]) * (side(z) + side(-z)));
    };
    CHECK(error_of(apply(space, {"poisson"}, formula(space, "(1 + cos(2*pi*x)) * exp(-100*(z-0.9)^2)")), exact) <=
          1e-6);
}

TEST_CASE("around a wire the potential is the logarithm of the distance in the user's units") {
    const SpacePtr space = space_of(3, {.tolerance = 1e-6}, {Boundary::free, periodic, Boundary::free}, {7, 1, 7});
    const auto exact = [](const Vector& x) {
        const double square = squared_distance({x[0], x[2]}, {3, 4}, 2);
        return -(std::log(square) - std::expint(-std::min(5 * square, 500.0))) / 20;
    };
    CHECK(error_of(apply(space, {"poisson"}, formula(space, "exp(-5*((x-3)^2 + (z-4)^2))")), exact) <= 1e-6);
}

TEST_CASE("the paper's cotangent example meets every tolerance from 1e-2 to 1e-12") {
    const auto exact = [](const Vector& x) {
        double sum = 0;
        for (int n = 1; n < 40; ++n) sum += std::exp(-pi * pi * n * n / 300) * std::sin(2 * pi * n * (x[0] - 0.5));
        return 2 * std::sqrt(pi / 300) * sum;
    };
    for (int digits = 2; digits <= 12; ++digits) {
        const SpacePtr space = space_of(1, {.tolerance = std::pow(10.0, -digits)}, all(periodic));
        CHECK(error_of(apply(space, {"hilbert"}, bumps(space, {{{0.5}, 300, 1}})), exact) <= space->accuracy.tolerance);
    }
}

TEST_CASE("a thin layer at a grounded wall is resolved") {
    for (const double mu : {30.0, 3e3, 3e5}) {
        const SpacePtr space = space_of(1, {.tolerance = 1e-4}, all(dirichlet));
        const Field result = apply(space, {"helmholtz", {{"mu", mu}}, mu * mu}, formula(space, "1"));
        const Field exact =
            project(space, [=](const Vector& x) { return 1 - std::exp(-mu * x[0]) - std::exp(mu * (x[0] - 1)); },
                    {{{0}, 1 / mu}, {{1}, 1 / mu}});
        INFO("mu ", mu);
        CHECK(residual(exact, -1, result) <= 2e-4);  // each of the two has the tolerance
    }
}

TEST_CASE("the mean is removed where the operator has no inverse on it, and only there") {
    const SpacePtr space = space_of(2, {}, {periodic, neumann});
    const Source source = formula(space, "5 + cos(pi*y)");
    const Solution bare = Convolution(space, {"poisson"}).solve({&source, 1}, context());
    CHECK(bare.mean_removed);
    CHECK(error_of(bare.results[0], [](const Vector& x) { return std::cos(pi * x[1]) / (pi * pi); }) <= 1e-6);
    const Solution screened = Convolution(space, {"helmholtz", {{"mu", 0.01}}}).solve({&source, 1}, context());
    CHECK_FALSE(screened.mean_removed);
    CHECK(integral(screened.results[0]) == doctest::Approx(5e4).epsilon(1e-6));
}

TEST_CASE("the rounding of coordinates is counted where a tiny mu magnifies a neutral source's mean") {
    const SpacePtr space = space_of(1, {.tolerance = 5e-10}, all(neumann), {12.518758759257096});
    const Source source = formula(space, "(8192 + 1/1024 - 8192^2 * (x - 6.0867)^2) * exp(-4096 * (x - 6.0867)^2)");
    const auto exact = [](const Vector& x) { return std::exp(-4096 * std::pow(x[0] - 6.0867, 2)); };
    CHECK(error_of(apply(space, {"helmholtz", {{"mu", 1.0 / 32}}}, source), exact) <= 5e-10);
}

TEST_CASE("a result that cancels to nothing comes with a warning, unless an absolute tolerance is met") {
    for (const double absolute : {0.0, 1e-7}) {
        const SpacePtr space = space_of(2, {.tolerance = 1e-4, .absolute_tolerance = absolute}, all(periodic));
        const std::array sources{formula(space, "cos(2*pi*(x+y))"), formula(space, "cos(2*pi*(x+y))")};
        const Field result = Convolution(space, {"divergence_free"}).solve(sources, context()).results[0];
        CHECK(norm(result) <= (absolute > 0 ? absolute : 1e-6));
        REQUIRE(result.warnings.size() == (absolute > 0 ? 0 : 1));
        if (absolute == 0) CHECK(result.warnings[0].find("absolute_tolerance") != std::string::npos);
    }
}

TEST_CASE("combinations without a meaning, and sources that are too rough, are refused with the reason") {
    const SpacePtr slab = space_of(3, {}, {periodic, periodic, Boundary::free});
    CHECK_THROWS_WITH_AS(Convolution(slab, {"fractional", {{"alpha", 0.75}}}), Contains("diverges"), InputError);
    CHECK_THROWS_WITH_AS(Convolution(slab, {"power", {{"exponent", 1.5}}}), Contains("exponent over 2"), InputError);
    CHECK_THROWS_WITH_AS(Convolution(space_of(1, {}, all(neumann)), {"hilbert"}), Contains("free or periodic"),
                         InputError);
    CHECK_THROWS_WITH_AS(Convolution(space_of(1, {}), {"coulomb"}), Contains("1D"), InputError);
    CHECK_THROWS_WITH_AS(Convolution(space_of(2, {.norm = Norm::h1}), {"poisson"}), Contains("h1"), InputError);
    for (int dimension = 1; dimension <= 3; ++dimension) {
        const SpacePtr space = space_of(dimension, {.tolerance = 1e-3});
        CHECK_THROWS_WITH_AS(apply(space, {"fractional_laplacian", {{"alpha", 0.5}}}, formula(space, "1 + x")),
                             Contains("too rough"), ToleranceError);
        CHECK_THROWS_AS(apply(space, {"fractional_laplacian", {{"alpha", 0.5}}}, formula(space, "r < 0.6")),
                        ToleranceError);
    }
}

}  // namespace
}  // namespace greenleaf::internal::testing
