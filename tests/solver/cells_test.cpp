#include <algorithm>

#include "solver/support.hpp"

namespace greenleaf::test {
namespace {

/// W is the sum of `height` cos(k · x + phase) over the reciprocal vectors k of a cell, so it has the cell's periods.
template <int D>
struct Ripples {
    PerAxis<Point<D>, D> waves;
    double height;

    struct Values {
        double value = 0;
        Point<D> slope{};
        double laplacian = 0;
    };

    Values operator()(const Point<D>& x) const {
        Values sum;
        for (int n = 0; n < D; ++n) {
            double phase = 0.4 + n;
            for (int axis = 0; axis < D; ++axis) phase += waves[n][axis] * x[axis];
            sum.value += height * std::cos(phase);
            for (int axis = 0; axis < D; ++axis) {
                sum.slope[axis] -= height * waves[n][axis] * std::sin(phase);
                sum.laplacian -= height * waves[n][axis] * waves[n][axis] * std::cos(phase);
            }
        }
        return sum;
    }
};

// Both cells are skewed and turned. Each vector's product with its own wave is 2π, and with the others 0.
const auto oblique = Domain<2>::of_cell({{{4, 1}, {1, 5}}});
constexpr PerAxis<Point<2>, 2> oblique_waves{{{10 * pi / 19, -2 * pi / 19}, {-2 * pi / 19, 8 * pi / 19}}};
const auto face_centred = Domain<3>::of_cell({{{0, pi, pi}, {pi, 0, pi}, {pi, pi, 0}}});
constexpr PerAxis<Point<3>, 3> face_centred_waves{{{-1, 1, 1}, {1, -1, 1}, {1, 1, -1}}};

/// exp(W) has no node, so it is the ground state of (ΔW + |∇W|²) / 2 + 1, with the energy 1.
template <int D>
void check_ground_state(const Space<D>& space, const Ripples<D>& w) {
    const auto potential = [&](Point<D> x) {
        const auto [value, slope, laplacian] = w(x);
        double sum = laplacian / 2 + 1;
        for (const double component : slope) sum += component * component / 2;
        return sum;
    };
    const auto states = bound_states(space, potential);
    check_states(states, {1});
    const Function<D> exact = project(space, [&](Point<D> x) { return std::exp(w(x).value); });
    CHECK(norm(states[0].function - exact / norm(exact)) <= *states[0].function.error_estimate());
}

/// With ε = exp(W), the source is made so that the potential is W too.
template <int D>
void check_dielectric(const Space<D>& space, const Ripples<D>& w, double salt, Ions ions) {
    const auto source = [&](Point<D> x) {
        const auto [value, slope, laplacian] = w(x);
        double flow = laplacian;
        for (const double component : slope) flow += component * component;
        return salt * (ions == Ions::boltzmann ? std::sinh(value) : value) - std::exp(value) * flow;
    };
    const auto solution = solve_dielectric(space,
                                           {.permittivity = [&](Point<D> x) { return std::exp(w(x).value); },
                                            .screening = [&](Point<D>) { return salt; },
                                            .ions = ions,
                                            .with_gradient = D == 2},
                                           source);
    const auto check = [&](const Function<D>& found, const Source<D>& exact) {
        CHECK(measure_error(found, exact).l2 <= 1.25 * *found.error_estimate());
        CHECK(*found.error_estimate() <= space.accuracy().tolerance);
    };
    check(solution.result, [&](Point<D> x) { return w(x).value; });
    for (int axis = 0; axis < std::ssize(solution.gradient); ++axis)
        check(solution.gradient[axis], [&](Point<D> x) { return w(x).slope[axis]; });
}

TEST_CASE("a ground state in a skewed cell has its closed form, whether it is spread out or narrow") {
    check_ground_state<2>(Space<2>(oblique, {.tolerance = 1e-8}), {oblique_waves, 0.5});
    check_ground_state<2>(Space<2>(oblique, {.tolerance = 1e-5}), {oblique_waves, 4});
    check_ground_state<3>(Space<3>(face_centred, {.tolerance = 1e-3}), {face_centred_waves, 0.3});
}

TEST_CASE("a free particle in a skewed cell has the levels of the reciprocal lattice") {
    const double unit = 2 * pi * pi / (19 * 19);
    check_levels(Space<2>(oblique, {.tolerance = 1e-6}), "1", {1, 1 + 17 * unit, 1 + 17 * unit, 1 + 25 * unit});
}

TEST_CASE("a turned strip has the levels of the upright one, and its refusals name the wall") {
    const auto strip = [](double half) {
        const Point<2> along{1.2 * half, 1.6 * half};
        return Space<2>(Domain<2>::of_cell({{along, {-0.8, 0.6}}}, {Boundary::free, Boundary::periodic},
                                           {-along[0] / 2, -along[1] / 2}),
                        {.tolerance = 1e-5});
    };
    const std::string well = "-1/cosh(0.6*x + 0.8*y)^2";
    check_levels(strip(12), well, {-0.5});
    CHECK_THROWS_WITH_AS(check_levels(strip(4), well, {-0.5}), doctest::Contains("free wall through ("),
                         ToleranceError);
}

TEST_CASE("a made-up potential and its gradient are found in a dielectric in a skewed cell") {
    check_dielectric<2>(Space<2>(oblique, {.tolerance = 1e-7}), {oblique_waves, 1}, 0, Ions::linear);
    check_dielectric<2>(Space<2>(oblique, {.tolerance = 1e-4}), {oblique_waves, 1.5}, 2, Ions::boltzmann);
    check_dielectric<3>(Space<3>(face_centred, {.tolerance = 1e-2}), {face_centred_waves, 0.3}, 1, Ions::linear);
}

}  // namespace
}  // namespace greenleaf::test
