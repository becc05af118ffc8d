#include <doctest/doctest.h>

#include <cmath>
#include <numbers>

#include "bindings/cpp/support.hpp"

namespace greenleaf::test {
namespace {

Complex moving_gaussian(const Point<1>& x) {
    return std::exp(Complex(-x[0] * x[0], 3 * x[0]));
}

TEST_CASE("complex functions take the calls of real ones") {
    const Space<1> space({{-9}, {9}}, {.tolerance = 1e-9, .norm = Norm::max});
    const ComplexFunction<1> f = project_complex(space, moving_gaussian);
    const Function<1> g = project(space, Source<1>::formula("x"));
    const Complex i(0, 1);
    const Complex value = moving_gaussian({0.4});
    const double square = std::sqrt(std::numbers::pi / 2);
    CHECK(std::abs((2.0 * f - i * g + g * f + f * conj(f))({0.4}) - (2.4 * value - 0.4 * i + std::norm(value))) < 1e-8);
    CHECK(std::abs(map(f, [](Complex z) { return std::sin(z); })({0.4}) - std::sin(value)) < 1e-8);
    CHECK(std::abs(f.imag()({0.4}) - value.imag()) < 1e-9);
    CHECK(std::abs(dot(f, derivative(f, 0)) - 3.0 * i * square) < 1e-6);
    CHECK(std::abs(integral(squared_modulus(f)) - square) < 1e-8);
    CHECK(std::abs(norm(orthonormalize(std::vector{f, g * f})[1]) - 1) < 1e-7);
    CHECK(std::abs(project_complex(space, i * Source<1>::formula("x") * f)({0.4}) - 0.4 * i * value) < 1e-8);
    CHECK(limit_depth(f, 2).depth() == 2);
    CHECK_THROWS_AS(project(space, f), InputError);
    CHECK(std::abs(f({0.4}) - value) <= f.error_at({0.4}).value_or(0));

    // Without mixing, this iteration diverges.
    Accelerator<1> accelerator;
    std::vector state{0.0 * f};
    for (int step = 0; step < 4; ++step) state = accelerator.next(state, std::vector{2.0 * i * state[0] + f});
    CHECK(std::abs(state[0]({0.4}) - value / (1.0 - 2.0 * i)) < 1e-5);
}

TEST_CASE("a wave leaves a source, passes a reflectionless well, and gains Bloch's phase") {
    const Space<1> line({{-15}, {15}}, {.tolerance = 1e-7, .norm = Norm::max});
    const Complex i(0, 1);
    const ComplexFunction<1> wave = Operator(line, kernels::wave(2)).apply_complex(moving_gaussian);
    CHECK(std::abs(wave({9}) - i / 4.0 * std::sqrt(std::numbers::pi) * std::exp(18.0 * i - 0.25)) < 1e-7);

    const Scatterer<1> well{.wavenumber = 2, .contrast = Source<1>::formula("0.5/cosh(x)^2"), .incident = Point<1>{1}};
    CHECK(std::abs(scatter(line, well).result({1}) - std::exp(2.0 * i) * (2.0 * i - std::tanh(1)) / (2.0 * i + 1.0)) <
          1e-6);

    const Space<1> crystal({.lower = {0}, .upper = {2}, .boundary = Boundary::periodic, .bloch = {0.5}});
    CHECK(std::abs(bloch_states(crystal, Source<1>::formula("1")).front().energy - 1.125) < 1e-6);
    CHECK(crystal.domain().bloch[0] == 0.5);
}

}  // namespace
}  // namespace greenleaf::test
