#include <doctest/doctest.h>

#include <algorithm>
#include <numbers>

#include "bindings/cpp/support.hpp"

namespace greenleaf::test {
namespace {

using std::numbers::pi;

/// The largest error on a grid, over the largest value there. NaN gives infinity.
template <class Exact>
double error_of(const Function<2>& function, const Exact& exact) {
    double error = 0;
    double size = 0;
    for (int i = 0; i <= 12; ++i) {
        for (int j = 0; j <= 14; ++j) {
            const double value = exact(i / 12.0, j / 14.0);
            const double difference = std::abs(function({i / 12.0, j / 14.0}) - value);
            error = std::isnan(difference) ? HUGE_VAL : std::max(error, difference);
            size = std::max(size, std::abs(value));
        }
    }
    return error / size;
}

/// An eigenfunction of -Δ on the periodic unit square.
double wave(double x, double y) {
    return std::sin(2 * pi * x) * std::cos(4 * pi * y);
}
constexpr double eigenvalue = 20 * pi * pi;

Space<2> torus(double tolerance = 1e-8) {
    return unit_space<2>({.tolerance = tolerance, .norm = Norm::max}, Boundary::periodic);
}

Source<2> wave_source() {
    return [](Point<2> x) { return wave(x[0], x[1]); };
}

TEST_CASE("each kind of source gives the same Gaussian") {
    const auto exact = [](double x, double y) { return bump<2>(30)({x, y}); };
    const Space<2> space = unit_space<2>({.tolerance = 1e-7, .norm = Norm::max});
    std::vector<double> samples;
    for (int i = 0; i <= 200; ++i) {
        for (int j = 0; j <= 160; ++j) samples.push_back(exact(i / 200.0, j / 160.0));
    }
    const std::vector<Source<2>> sources{
        bump<2>(30),
        Source<2>::batch([](auto points, auto values) { std::ranges::transform(points, values.begin(), bump<2>(30)); }),
        Source<2>::formula("exp(-a * ((x - 0.42)^2 + (y - 0.49)^2))", {{"a", "30"}}),
        Source<2>::gaussians({{.at = {0.42, 0.49}, .exponent = 30}}),
        Source<2>::samples(samples, {201, 161}),
        project(unit_space<2>({.tolerance = 1e-10}), bump<2>(30))};
    for (std::size_t i = 0; i < sources.size(); ++i) {
        CAPTURE(i);
        CHECK(error_of(project(space, sources[i]), exact) <= 1e-7);
    }
}

TEST_CASE("a feature leads to a peak that a callable's samples would miss") {
    constexpr double exponent = 1e10;
    const Source<2> peak(bump<2>(exponent), {{.at = {0.42, 0.49}, .width = 1e-5}});
    CHECK(std::abs(integral(project(unit_space<2>(), peak)) * exponent / pi - 1) <= 1e-5);
}

TEST_CASE("each kernel, from C++ or from JSON, multiplies a wave by its symbol") {
    struct Case {
        Kernel kernel;
        const char* json;
        double symbol;
    };
    const double gaussian = pi / 200 * std::exp(-eigenvalue / 800);
    const std::vector<Case> cases{
        {-3 * kernels::poisson(), R"({"kind": "poisson", "scale": -3})", -3 / eigenvalue},
        {kernels::coulomb(), R"({"kind": "coulomb"})", 2 * pi / std::sqrt(eigenvalue)},
        {kernels::power(1), R"({"kind": "power", "exponent": 1})", 2 * pi / std::sqrt(eigenvalue)},
        {kernels::helmholtz(7), R"({"kind": "helmholtz", "mu": 7})", 1 / (eigenvalue + 49)},
        {kernels::fractional(0.75, 2), R"({"kind": "fractional", "alpha": 0.75, "mu": 2})",
         std::pow(eigenvalue + 4, -0.75)},
        {kernels::fractional_laplacian(0.25), R"({"kind": "fractional_laplacian", "alpha": 0.25})",
         std::pow(eigenvalue, 0.25)},
        {kernels::heat(0.01), R"({"kind": "heat", "time": 0.01})", std::exp(-0.01 * eigenvalue)},
        {kernels::gaussians({2}, {200}), R"({"kind": "gaussians", "weights": [2], "exponents": [200]})", 2 * gaussian},
        {kernels::radial([](double r) { return std::exp(-200 * r * r); }),
         R"-({"kind": "radial", "formula": "exp(-200*r^2)"})-", gaussian}};
    for (const Case& test : cases) {
        INFO(std::string(test.json));
        const auto exact = [&](double x, double y) { return test.symbol * wave(x, y); };
        CHECK(error_of(Operator(torus(1e-5), test.kernel)(wave_source()), exact) <= 1e-5);
        CHECK(error_of(Operator(torus(1e-5), test.json)(wave_source()), exact) <= 1e-5);
    }
}

TEST_CASE("an operator takes many sources, a product, and gives a gradient") {
    const Operator poisson(torus(), kernels::poisson());
    const Function<2> f = project(torus(), wave_source());
    const std::vector<Function<2>> each = poisson.apply_to_each(std::vector{f, 2 * f});
    CHECK(fingerprint(each.at(1)) == fingerprint(poisson(2 * f)));
    CHECK(fingerprint(poisson(VectorField<2>{f, 2 * f})[0]) == fingerprint(each.at(0)));

    const Function<2> cosine = project(torus(), Source<2>::formula("cos(4*pi*y)"));
    const Function<2> of_product = poisson(Source<2>::formula("sin(2*pi*x)") * cosine);
    CHECK(error_of(eigenvalue * of_product, wave) <= 2e-8);

    const auto slope = [](double x, double y) {
        return 2 * pi * std::cos(2 * pi * x) * std::cos(4 * pi * y) / eigenvalue;
    };
    CHECK(error_of(poisson.gradient(wave_source())[0], slope) <= 2e-8);
}

TEST_CASE("the projector keeps a swirl and removes a gradient") {
    const Operator projector(torus(1e-6), kernels::divergence_free());
    const VectorField<2> swirl =
        projector({Source<2>::formula("sin(2*pi*y) + cos(2*pi*x)"), Source<2>::formula("sin(2*pi*x) + sin(2*pi*y)")});
    CHECK(error_of(swirl[0], [](double, double y) { return std::sin(2 * pi * y); }) <= 1e-6);
    CHECK(error_of(swirl[1], [](double x, double) { return std::sin(2 * pi * x); }) <= 1e-6);
    CHECK_THROWS_WITH_AS(projector(wave_source()), doctest::Contains("vector field"), InputError);
}

TEST_CASE("arithmetic on functions is arithmetic on their values, and leaves copies alone") {
    const Function<2> f = project(torus(1e-10), wave_source());
    Function<2> g = f;
    g *= f;
    g += 2 - f / 4;
    g -= -f * 3 + 0.5;
    g /= 2;
    const auto exact = [](double x, double y) { return (std::pow(wave(x, y), 2) + 1.5 + 2.75 * wave(x, y)) / 2; };
    CHECK(error_of(g, exact) <= 1e-9);
    CHECK(error_of(f, wave) <= 1e-10);
    CHECK(error_of(map(f, [](double v) { return std::exp(v); }),
                   [](double x, double y) { return std::exp(wave(x, y)); }) <= 1e-9);
    CHECK(std::abs(dot(f, f) - 0.25) <= 1e-10);
    CHECK(error_of(divergence(gradient(f)) / -eigenvalue, wave) <= 1e-4);
    CHECK(truncate(f, 1e-2).n_leaves() < f.n_leaves());
    CHECK(error_of(truncate(f, 1e-2), wave) <= 1e-2);
}

TEST_CASE("a saved function loads with the same bits and in the same space") {
    const Scratch folder;
    const Function<2> f = project(torus(), wave_source());
    save(f, folder / "f.glf");
    CHECK(fingerprint(load<2>(folder / "f.glf")) == fingerprint(f));
    CHECK(norm(load<2>(folder / "f.glf") - f) == 0);
    CHECK_THROWS_WITH_AS(load<3>(folder / "f.glf"), doctest::Contains("load<2>"), InputError);

    save<2>(VectorField<2>{f, 2 * f}, folder / "v.glf");
    CHECK(fingerprint(load_vector_field<2>(folder / "v.glf")[1]) == fingerprint(2 * f));
    CHECK(error_of(project(torus(), Source<2>::file(folder / "v.glf", {.component = 2})) / 2, wave) <= 2e-8);
}

TEST_CASE("misuse is an InputError that names the cause") {
    const Space<2> space = unit_space<2>();
    const Function<2> f(space, 1);
    const Function<2> other(unit_space<2>({}, Boundary::periodic), 1);
    const auto says = [](const char* words) { return doctest::Contains(words); };
    CHECK_THROWS_WITH_AS(unit_space<2>({.tolerance = NAN}), says("tolerance"), InputError);
    CHECK_THROWS_WITH_AS(f + other, says("periodic"), InputError);
    CHECK_THROWS_WITH_AS(dot(f, other), says("periodic"), InputError);
    CHECK_THROWS_WITH_AS(Operator(space, kernels::poisson())(other), says("periodic"), InputError);
    CHECK_THROWS_WITH_AS(Operator(space, kernels::helmholtz(NAN)), says("mu"), InputError);
    CHECK_THROWS_WITH_AS(Operator(space, R"({"kind": "poison"})"), says("poisson"), InputError);
    CHECK_THROWS_WITH_AS(f({0.5, 1.5}), says("outside"), InputError);
    CHECK_THROWS_WITH_AS(f / 0, says("finite"), InputError);
    CHECK_THROWS_WITH_AS(derivative(f, 2), says("axis"), InputError);
    CHECK_THROWS_WITH_AS(project(space, [](Point<2>) { return NAN; }), says("finite"), InputError);
    CHECK_THROWS_WITH_AS(Source<2>::samples(std::vector(5, 1.0), {2, 3}), says("shape"), InputError);
    CHECK_THROWS_WITH_AS(Source<2>(bump<2>(), {{.width = -1}}), says("features[0]"), InputError);
    CHECK_THROWS_WITH_AS(save(f, "f.xyz"), says("xyz"), InputError);
}

}  // namespace
}  // namespace greenleaf::test
