#include <fmt/format.h>

#include "operator/support.hpp"

namespace greenleaf::internal::testing {

namespace {

using enum Boundary;

TEST_CASE("a result far under its terms meets the tolerance or is refused, and is never only warned of") {
    const SpacePtr space = space_of(2, {.tolerance = 1e-3}, all(periodic));
    int n_met = 0;
    for (const double vortex : {1e-4, 1e-7, 1e-9, 1e-11}) {
        const std::array sources{formula(space, fmt::format("cos(2*pi*(x+y)) + {} * sin(2*pi*y)", vortex)),
                                 formula(space, "cos(2*pi*(x+y))")};
        CAPTURE(vortex);
        try {
            const Field result = Convolution(space, {"divergence_free"}).solve(sources, context()).results[0];
            CHECK(result.warnings.empty());
            CHECK(result.space == space);
            CHECK(error_of(result, [=](const Vector& x) { return vortex * std::sin(2 * pi * x[1]); }) <= 1e-3);
            ++n_met;
        } catch (const ToleranceError& error) {
            CHECK(std::string(error.what()).find("rounding") != std::string::npos);
        }
    }
    CHECK(n_met >= 3);
}

TEST_CASE("high inverse powers in long closed boxes meet the tolerance, unless rounding forbids it") {
    for (int n = 0; n < 24; ++n) {
        const double alpha = 1.5 + 0.25 * (n % 8);
        const double tolerance = std::pow(10.0, -4 - 3 * (n / 8));
        const SpacePtr space = space_of(2, {.tolerance = tolerance}, {neumann, periodic}, {8, 1});
        const auto exact = [=](const Vector& x) { return std::cos(2 * pi * x[1]) * std::pow(2 * pi, -2 * alpha); };
        INFO("alpha ", alpha, ", tolerance ", tolerance);
        try {
            const Field result = apply(space, {"fractional", {{"alpha", alpha}}}, formula(space, "cos(2*pi*y)"));
            CHECK(error_of(result, exact) <= tolerance);
        } catch (const ToleranceError& error) {
            CHECK(std::string(error.what()).find("rounding") != std::string::npos);
            // The longest wave is 16 times this one, and the widest Gaussian that it feels is 6 times wider still.
            CHECK(tolerance * std::pow(16 * 6, -2 * alpha) < 1e-15);
        }
    }
}

TEST_CASE("a formula whose mean cancels, under a tiny mu, meets the tolerance or says that it does not") {
    int n_met = 0;
    for (int n = 0; n < 12; ++n) {
        const double mu = std::pow(10.0, -2 - n / 3);
        const SpacePtr space = space_of(1 + n % 3, {.tolerance = 1e-6}, all(periodic));
        const auto exact = [=](const Vector& x) { return std::cos(2 * pi * x[0] + 0.3) / (4 * pi * pi + mu * mu); };
        CAPTURE(n);
        try {
            const Field result = apply(space, {"helmholtz", {{"mu", mu}}}, formula(space, "2*cos(pi*x+0.15)^2-1"));
            if (!result.warnings.empty()) continue;
            CHECK(error_of(result, exact) <= 1e-6);
            ++n_met;
        } catch (const ToleranceError& error) {
            CHECK(std::string(error.what()).find("rounding") != std::string::npos);
        }
    }
    CHECK(n_met >= 3);
}

TEST_CASE("a constant that the walls remove gives zero, with its absolute error") {
    const SpacePtr space = space_of(3, {}, all(periodic));
    const Source source = formula(space, "7");
    const Field result = Convolution(space, {"poisson"}).solve({&source, 1}, context()).results[0];
    CHECK(norm(result) <= 1e-14);
    REQUIRE(result.warnings.size() == 1);
    CHECK(result.warnings[0].find("absolute error") != std::string::npos);
}

}  // namespace

}  // namespace greenleaf::internal::testing
