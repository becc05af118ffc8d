#include <doctest/doctest.h>

#include <cmath>
#include <numbers>

#include "bindings/cpp/support.hpp"

namespace greenleaf::test {
namespace {

/// The factor by which `kernel` multiplies cos(3x), over the `exact` one, less 1.
double error_of_symbol(const Kernel& kernel, double exact) {
    const Space<1> circle({.lower = {0}, .upper = {2 * std::numbers::pi}, .boundary = Boundary::periodic});
    return std::abs(Operator(circle, kernel)(Source<1>::formula("cos(3*x)"))({0}) / exact - 1);
}

TEST_CASE("a kernel that is made by name has its symbol, with each type of argument") {
    CHECK(error_of_symbol(Kernel("poisson"), 1.0 / 9) < 1e-5);
    CHECK(error_of_symbol(Kernel("helmholtz", {{"mu", 2}}), 1.0 / 13) < 1e-5);
    CHECK(error_of_symbol(Kernel("fractional", {{"alpha", 0.5}, {"scale", 6}}), 2) < 1e-5);
    CHECK(error_of_symbol(Kernel("gaussians", {{"weights", {1, 2}}, {"exponents", {9, 9}}}),
                          std::sqrt(std::numbers::pi) * std::exp(-0.25)) < 1e-5);
    CHECK(error_of_symbol(Kernel("radial", {{"formula", [](double r) { return std::exp(-4 * r); }}}), 0.32) < 1e-5);
}

TEST_CASE("a misspelt kind or parameter is refused with the right name") {
    CHECK_THROWS_WITH_AS(Kernel("helmholz"), doctest::Contains(R"(did you mean "helmholtz")"), InputError);
    CHECK_THROWS_WITH_AS(Kernel("heat", {{"tme", 1}}), doctest::Contains(R"(did you mean "time")"), InputError);
    CHECK_THROWS_WITH_AS(error_of_symbol(Kernel("heat"), 1), doctest::Contains("time"), InputError);
}

}  // namespace
}  // namespace greenleaf::test
