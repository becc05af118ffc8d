#include <algorithm>

#include "solver/support.hpp"

namespace greenleaf::test {
namespace {

/// Level `n` of a well of half-width 1, by bisection on the matching condition at its edge.
double square_well_level(double depth, int n) {
    double low = 0;
    double high = std::sqrt(2 * depth);
    for (int step = 0; step < 100; ++step) {
        const double k = (low + high) / 2;
        (k + std::asin(k / std::sqrt(2 * depth)) < (n + 1) * pi / 2 ? low : high) = k;
    }
    return low * low / 2 - depth;
}

TEST_CASE("the oscillator's levels and ground state meet every tolerance from 1e-1 to 1e-12") {
    for (const double tolerance : {1e-1, 1e-3, 1e-6, 1e-9, 1e-12}) {
        const Space<1> space = cube<1>(9, tolerance);
        const auto states = check_levels(space, "x^2/2", {0.5, 1.5, 2.5, 3.5});
        const Function exact = project(space, Source<1>::formula("exp(-x^2/2) / pi^0.25"));
        CHECK(norm(states[0].function - exact) <= std::sqrt(tolerance));
    }
}

TEST_CASE("degenerate levels are all found, also when the count ends amid them") {
    check_levels(cube<2>(7, 1e-6), "r^2/2", {1, 2, 2, 3});
    check_levels(cube<1>(pi, 1e-8, Boundary::periodic), "1", {1, 1.5, 1.5, 3});
    check_levels(cube<2>(pi / 2, 1e-7, Boundary::dirichlet), "0", {1, 2.5, 2.5, 4, 5, 5});
    check_levels(cube<3>(pi / 2, 1e-4, Boundary::dirichlet), "0", {1.5, 3, 3, 3});
}

TEST_CASE("a particle between walls has the levels of its sines and cosines") {
    check_levels(cube<1>(pi / 2, 1e-12, Boundary::dirichlet), "0", {0.5, 2, 4.5, 8, 12.5, 18, 24.5, 32});
    check_levels(cube<1>(pi / 2, 1e-9, Boundary::neumann), "-1", {-1, -0.5, 1});
    const Space<2> strip({.lower = {-7, 0}, .upper = {7, pi / 4}, .boundary = {Boundary::free, Boundary::dirichlet}});
    check_levels(strip, "x^2/2", {8.5, 9.5, 10.5});
}

TEST_CASE("no level is skipped among wells of other depths, widths and places") {
    // -l (l + 1) a^2 / 2 / cosh(a x)^2 has the levels -(a (l - n))^2 / 2.
    check_levels(cube<1>(60, 1e-6), "-3/cosh(x+20)^2 - 100/cosh(10*(x-31))^2", {-50, -2, -0.5});
    check_levels(cube<1>(60, 1e-6), "-10/cosh(x+20)^2 - 0.1*1.1*450/cosh(30*(x-31))^2", {-8, -4.5, -4.5, -2});
    check_levels(cube<1>(60, 1e-6), "-1/cosh(x+20)^2 - 1/cosh(x-20)^2 - 1.001*2.001/2/cosh(x)^2",
                 {-1.001 * 1.001 / 2, -0.5});
    check_levels(cube<1>(1000, 1e-6), "(x-123.4)^2/2", {0.5, 1.5});
}

TEST_CASE("no level is skipped in narrow valleys, which round guesses fit badly") {
    const std::string along_x =
        "-20.9*exp(-((x+1.17)/0.109)^2) + 6.92*exp(-((x+1.66)/0.417)^2) + 3.78*exp(-((x-4.23)/1.25)^2)";
    const std::string along_y =
        "-22.7*exp(-((y+4.27)/0.116)^2) - 4.02*exp(-((y-4.15)/0.839)^2) - 6.14*exp(-((y-3.77)/0.724)^2)";
    const auto on_line = [](const std::string& well) {
        return bound_states(cube<1>(6, 1e-7, Boundary::dirichlet), Source<1>::formula(well), {.n_states = 7});
    };
    std::string renamed = along_y;
    std::ranges::replace(renamed, 'y', 'x');
    const auto seconds = on_line(renamed);
    std::vector<double> sums;
    for (const auto& first : on_line(along_x)) {
        for (const auto& second : seconds) sums.push_back(first.energy + second.energy);
    }
    std::ranges::sort(sums);
    sums.resize(5);
    check_levels(cube<2>(6, 1e-4, Boundary::dirichlet), along_x + along_y, sums);
}

TEST_CASE("a spike far above the energies acts as a delta function") {
    // With the strength pi/2 amid a box of width 3, the wavenumber pi/2 solves k cot(3k/2) = -strength.
    check_levels(cube<1>(1.5, 1e-4, Boundary::dirichlet), "abs(x) < 5e-7 ? 1e6 * pi/2 : 0", {pi * pi / 8});
}

TEST_CASE("steps, poles and steep walls in the potential are handled to the tolerance") {
    check_levels(cube<1>(20, 1e-8), "abs(x-0.3) < 1 ? -10 : 0",
                 {square_well_level(10, 0), square_well_level(10, 1), square_well_level(10, 2)});
    check_levels(cube<1>(14, 1e-5), "8 * (1 - exp(-x))^2", {1.875, 4.875});
    check_levels(cube<2>(12, 1e-5), "-1/r", {-2});
    const Space<1> radial({.lower = {0}, .upper = {60}, .boundary = Boundary::dirichlet}, {.tolerance = 1e-5});
    check_levels(radial, "1/x^2 - 1/x", {-1.0 / 8});
}

TEST_CASE("the units and a constant in the potential do not matter") {
    check_levels(cube<1>(1e-8, 1e-6), "1e36 * x^2/2", {0.5e18, 1.5e18});
    const auto states = check_levels(cube<1>(8, 1e-6), "1e6 + x^2/2", {1e6 + 0.5, 1e6 + 1.5});
    CHECK(std::abs(states[0].function({0}) - std::pow(pi, -0.25)) <= 1e-3);
}

TEST_CASE("a callable and a function serve as potentials") {
    const Space<1> space = cube<1>(20, 1e-7);
    const auto well = [](Point<1> x) { return -3 / std::pow(std::cosh(x[0]), 2); };
    check_states(bound_states(space, well, {.n_states = 2}), {-2, -0.5});
    check_states(bound_states(space, project(space, well), {.n_states = 2}), {-2, -0.5});
}

TEST_CASE("a nucleus on a corner of the boxes gives hydrogen's energy, and its state to the tolerance's root") {
    const auto states = bound_states(cube<3>(12, 1e-4), std::vector<Nucleus>{{.charge = 1}});
    check_states(states, {-0.5});
    const Function<3> exact = project(states[0].function.space(), Source<3>::formula("exp(-r) / sqrt(pi)"));
    CHECK(norm(states[0].function - exact) <= 1e-2);
    CHECK(std::abs(states[0].function({0, 1, 0}) * std::sqrt(pi) - std::exp(-1)) <= 1e-3);
}

TEST_CASE("a nucleus meets the tolerance wherever it lies in its box") {
    for (const Point<3>& at : {Point<3>{1.3, -2.1, 0.7}, Point<3>{2.4, 0, -1.1}, Point<3>{-0.9, 1.9, 2.8}}) {
        check_states(bound_states(cube<3>(19, 1e-3), std::vector<Nucleus>{{1, at}}), {-0.5});
    }
}

TEST_CASE("two nuclei at one place off the corners act as one") {
    const Point<3> at{0.31, -0.77, 1.03};
    check_states(bound_states(cube<3>(6, 1e-3), std::vector<Nucleus>{{1, at}, {2, at}}), {-4.5});
}

}  // namespace
}  // namespace greenleaf::test
