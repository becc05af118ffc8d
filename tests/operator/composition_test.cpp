#include "operator/support.hpp"

namespace greenleaf::internal::testing {
namespace {

using doctest::Contains;

KernelSpec plus(std::vector<KernelSpec> terms) {
    return {"sum", {{"terms", std::move(terms)}}};
}

KernelSpec times(std::vector<KernelSpec> factors) {
    return {"product", {{"factors", std::move(factors)}}};
}

KernelSpec screened(double mu, double scale = 1) {
    return {"helmholtz", {{"mu", mu}}, scale};
}

KernelSpec diffused(double time, double scale = 1) {
    return {"heat", {{"time", time}}, scale};
}

KernelSpec laplacian_to(double alpha) {
    return {"fractional_laplacian", {{"alpha", alpha}}};
}

/// The result meets the tolerance, and its estimate covers its error.
void check_composed(const Field& result, const Exact& exact) {
    const Accuracy& accuracy = result.space->accuracy;
    const double error = error_of(result, exact, accuracy.norm);
    CHECK(error <= accuracy.tolerance);
    CHECK(error <= 1.25 * result.accounting->ledger.total() / result.accounting->size);
}

TEST_CASE("a sum or a product multiplies an eigenfunction by the sum or the product of the symbols") {
    const KernelSpec root{"fractional", {{"alpha", 0.5}}};
    const KernelSpec decay{"radial", {{"formula", [](double r) { return std::exp(-9 * r); }}}};
    const std::vector<std::pair<KernelSpec, std::function<double(double)>>> cases{
        {plus({{"poisson"}, diffused(0.01, -3)}), [](double e) { return 1 / e - 3 * std::exp(-0.01 * e); }},
        {plus({laplacian_to(0.4), diffused(0, 2), screened(1)}),
         [](double e) { return std::pow(e, 0.4) + 2 + 1 / (e + 1); }},
        {times({{"poisson"}, {"poisson"}}), [](double e) { return 1 / (e * e); }},
        {times({screened(1), screened(30), root}), [](double e) { return 1 / ((e + 1) * (e + 900) * std::sqrt(e)); }},
        {times({laplacian_to(0.3), laplacian_to(0.4)}), [](double e) { return std::pow(e, 0.7); }},
        {times({laplacian_to(0.5), root}), [](double) { return 1.0; }},
        {times({laplacian_to(0.7), diffused(0.01)}), [](double e) { return std::pow(e, 0.7) * std::exp(-0.01 * e); }},
        {times({decay, plus({screened(2), diffused(0, -0.5)})}),
         [](double e) { return 18 * pi / std::pow(81 + e, 1.5) * (1 / (e + 4) - 0.5); }}};
    for (const Norm norm : {Norm::l2, Norm::max}) {
        const SpacePtr space =
            space_of(2, {.tolerance = 1e-6, .norm = norm}, {Boundary::periodic, Boundary::dirichlet}, {2, 1, 1});
        const auto wave = [](int n, const Vector& x) { return std::cos(n * pi * x[0] - 1) * std::sin(pi * x[1]); };
        for (std::size_t n = 0; n < cases.size(); ++n) {
            INFO("case ", n, ", norm ", static_cast<int>(norm));
            const double slow = cases[n].second(2 * pi * pi);
            const double fast = cases[n].second(17 * pi * pi);
            check_composed(
                apply(space, cases[n].first, formula(space, "(cos(pi*x - 1) + cos(4*pi*x - 1)) * sin(pi*y)")),
                [&](const Vector& x) { return slow * wave(1, x) + fast * wave(4, x); });
        }
    }
}

TEST_CASE("in free space a product keeps what its first factor spreads beyond the box") {
    const SpacePtr space = space_of(3, {.tolerance = 1e-5});
    const Vector centre{0.5, 0.45, 0.52};
    const Source source = bumps(space, {{centre, 100, 1}});
    const double wider = 100 / (1 + 400 * 0.5);
    const Exact exact = potential_of({{centre, wider, std::pow(wider / 100, 1.5)}});
    check_composed(apply(space, times({{"poisson"}, diffused(0.2), diffused(0.3)}), source), exact);

    const Field slope = Convolution(space, times({{"poisson"}, diffused(0.5)})).gradient({&source, 1}, context())[0];
    CHECK(error_of(slope, [&](const Vector& x) {
              return (exact({x[0] + 1e-3, x[1], x[2]}) - exact({x[0] - 1e-3, x[1], x[2]})) / 2e-3;
          }) <= 1e-5);
}

TEST_CASE("in free space a product of screened kernels is its partial fractions, with Poisson's constant") {
    for (int dimension = 1; dimension <= 3; ++dimension) {
        const double tolerance = dimension == 3 ? 1e-4 : 1e-9;
        const SpacePtr space = space_of(dimension, {.tolerance = tolerance}, {}, {3, 2, 2});
        const SpacePtr tight = space_of(dimension, {.tolerance = tolerance / 100}, {}, {3, 2, 2});
        const Source source = bumps(space, {{{1, dimension > 1 ? 1.0 : 0, dimension > 2 ? 1.0 : 0}, 40, 1}});
        const Field second = apply(tight, screened(0.5), source);
        for (const double mu : {0.0, 2.0}) {
            INFO("dimension ", dimension, ", mu ", mu);
            const Field first = apply(tight, screened(mu), source);
            check_composed(apply(space, times({screened(mu), screened(0.5)}), source), [&](const Vector& x) {
                return (evaluate(first, x) - evaluate(second, x)) / (0.25 - mu * mu);
            });
        }
    }
}

TEST_CASE("two Hilbert transforms give minus the source, though the first has a tail beyond the box") {
    const SpacePtr space = space_of(1, {.tolerance = 1e-8});
    check_composed(apply(space, times({{"hilbert"}, {"hilbert"}}), bumps(space, {{{0.5}, 200, 1}})),
                   [](const Vector& x) { return -std::exp(-200 * std::pow(x[0] - 0.5, 2)); });
}

TEST_CASE("a sum that cancels meets the tolerance of what is left") {
    const SpacePtr space = space_of(2, {.tolerance = 1e-5}, all(Boundary::periodic));
    const double e = 8 * pi * pi;
    const Source source = formula(space, "sin(2*pi*(x + y))");
    const Exact wave = [](const Vector& x) { return std::sin(2 * pi * (x[0] + x[1])); };
    check_composed(apply(space, plus({screened(1), screened(1.001, -1)}), source),
                   [&](const Vector& x) { return (1 / (e + 1) - 1 / (e + 1.001 * 1.001)) * wave(x); });
    // These two are applied apart, since only one keeps the mean.
    check_composed(apply(space, plus({{"poisson"}, screened(0.2, -1)}), source),
                   [&](const Vector& x) { return (1 / e - 1 / (e + 0.04)) * wave(x); });
}

TEST_CASE("the projector times Poisson's operator gives Stokes flow") {
    const SpacePtr space = space_of(2, {.tolerance = 1e-6}, all(Boundary::periodic));
    const std::array force{formula(space, "cos(2*pi*(x + 2*y))"), formula(space, "0")};
    const std::vector<Field> flow =
        Convolution(space, times({{"divergence_free"}, {"poisson"}})).solve(force, context()).results;
    for (int n = 0; n < 2; ++n) {
        const double amplitude = (n == 0 ? 0.8 : -0.4) / (20 * pi * pi);
        CHECK(error_of(flow[n], [&](const Vector& x) { return amplitude * std::cos(2 * pi * (x[0] + 2 * x[1])); }) <=
              2e-6);
    }
}

TEST_CASE("a product without a meaning is refused with the reason, and a bad term by its place") {
    const SpacePtr space = space_of(3, {});
    const KernelSpec slow{"radial", {{"formula", [](double r) { return 1 / r; }}}};
    CHECK_THROWS_WITH_AS(Convolution(space, times({{"poisson"}, {"poisson"}})), Contains("diverges"), InputError);
    CHECK_THROWS_WITH_AS(Convolution(space, times({slow, diffused(1)})), Contains("no finite integral"), InputError);
    CHECK_THROWS_WITH_AS(Convolution(space, times({laplacian_to(0.7), laplacian_to(0.7)})), Contains("derivatives"),
                         InputError);
    CHECK_THROWS_WITH_AS(Convolution(space, plus({{"poisson"}, screened(-1)})), Contains("terms[1].mu"), InputError);
    CHECK_THROWS_WITH_AS(Convolution(space, plus({})), Contains("at least one"), InputError);
}

}  // namespace
}  // namespace greenleaf::internal::testing
