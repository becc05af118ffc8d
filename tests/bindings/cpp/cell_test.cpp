#include <doctest/doctest.h>

#include <numbers>

#include "bindings/cpp/support.hpp"

namespace greenleaf::test {
namespace {

using std::numbers::pi;

constexpr PerAxis<Point<2>, 2> oblique{{{2, 1}, {3.5, 4}}};

/// Along the first reciprocal vector, 2 pi (4, -3.5) / 4.5.
double wave_in_cell(const Point<2>& x) {
    return std::cos(2 * pi * (4 * x[0] - 3.5 * x[1]) / 4.5);
}

TEST_CASE("a plane wave in an oblique cell is divided by its squared wavenumber, in every image") {
    const Space<2> space(Domain<2>::of_cell(oblique), {.tolerance = 1e-9, .norm = Norm::max});
    const Function<2> potential = Operator(space, kernels::poisson())(wave_in_cell);
    const double square = 4 * pi * pi * (16 + 12.25) / 20.25;
    for (const Point<2> x : {Point<2>{0, 0}, {0.3, 0.9}, {-41.7, 13.1}})
        CHECK(std::abs(potential(x) * square - wave_in_cell(x)) <= 1e-9);
    CHECK(norm(plane_average(potential), Norm::max) * square <= 1e-9);
}

TEST_CASE("at an order that is too low to work at, a cell's errors at points are still covered") {
    const Space<2> space(Domain<2>::of_cell(oblique), {.tolerance = 1e-5, .order = 4});
    const Function<2> potential = Operator(space, kernels::poisson())(wave_in_cell);
    const double square = 4 * pi * pi * (16 + 12.25) / 20.25;
    int n_covered = 0;
    for (int n = 0; n < 200; ++n) {
        const Point<2> x{0.137 * n, 0.291 * n};
        n_covered += std::abs(potential(x) - wave_in_cell(x) / square) <= potential.error_at(x).value_or(0) ? 1 : 0;
    }
    CHECK(n_covered >= 198);
}

TEST_CASE("a space gives its cell back") {
    const Domain<2> domain = Space<2>(Domain<2>::of_cell(oblique, Boundary::periodic, {1, 2})).domain();
    CHECK(domain.cell.value_or(Cell<2>{}).vectors == oblique);
    CHECK(domain.lower == Point<2>{1, 2});
    CHECK(domain.upper == Point<2>{6.5, 7});
    CHECK(domain.boundary[1] == Boundary::periodic);
}

TEST_CASE("a function that was saved in a cell is found in the same brick again") {
    const Function<2> saved = load<2>(GREENLEAF_SOURCE_DIR "/tests/formats/samples/version2_cell.glf");
    for (const Point<2> x : {Point<2>{0.1, 0}, {0.3, 0.9}, {-41.7, 13.1}})
        CHECK(std::abs(saved(x) - wave_in_cell(x)) <= 1e-3);
}

}  // namespace
}  // namespace greenleaf::test
