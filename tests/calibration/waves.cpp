// Complex problems, all with Gaussians that move.

#include <complex>

#include "facade/complex_functions.hpp"
#include "facade/complex_sources.hpp"
#include "facade/operators.hpp"
#include "problem.hpp"
#include "settings.hpp"
#include "tree/vectors.hpp"

namespace greenleaf::internal::testing {
namespace {

using ComplexExact = std::function<Complex(const Vector&)>;

std::vector<Exact> real_and_imaginary(const ComplexExact& value) {
    return {[=](const Vector& x) { return value(x).real(); }, [=](const Vector& x) { return value(x).imag(); }};
}

}  // namespace

Problem draw_wave(unsigned seed) {
    Dice dice(seed + 0x30000U);
    const int dimension = std::array{1, 2, 1, 2, 3}[seed % 5];
    const bool propagates = seed % 2 == 0;
    const SpacePtr space = draw_space(dice, dimension, propagates ? WallChoice::free : WallChoice::any, {9, 7, 4});
    const Geometry& geometry = space->geometry;
    const double shortest = geometry.narrowest(0) * geometry.length();
    const double exponent = dice.log_between(200, dimension == 3 ? 300 : 2000) / (shortest * shortest);
    Vector at = centre_of(geometry.box());
    Vector momentum{};
    for (int axis = 0; axis < dimension; ++axis) {
        at[axis] += dice.between(-0.05, 0.05) * shortest;
        momentum[axis] = dice.between(-1, 1) * std::sqrt(exponent);
    }
    const auto packet = [=](const Vector& x, double time) {
        const Complex spread(1, 2 * exponent * time);
        const Complex power(-exponent * squared_distance(x, at, dimension),
                            scalar_product(momentum, moved(x, -1, at)) - scalar_product(momentum, momentum) * time / 2);
        return std::exp(power / spread) / std::pow(spread, 0.5 * dimension);
    };
    const double time = propagates ? dice.log_between(0.003, 3) / exponent : 0;
    const Complex wavenumber =
        Complex(dice.log_between(1, 30), dice.one_in(2) ? 0 : dice.log_between(0.01, 10)) / geometry.length();
    const KernelSpec spec =
        propagates ? KernelSpec{"schrodinger", {{"time", time}}} : KernelSpec{"wave", {{"wavenumber", wavenumber}}};

    // The wave's source is made from the packet, which the kernel must then give back.
    const auto source = [=](const Vector& x) {
        Complex factor = 2 * dimension * exponent - wavenumber * wavenumber;
        for (int axis = 0; axis < dimension; ++axis)
            factor -= std::pow(Complex(-2 * exponent * (x[axis] - at[axis]), momentum[axis]), 2);
        return (propagates ? 1 : factor) * packet(x, 0);
    };
    Problem problem{spec.kind,
                    "batch",
                    space,
                    {},
                    real_and_imaginary([=](const Vector& x) { return packet(x, time); }),
                    {{at, 1 / std::sqrt(exponent)}}};
    const std::vector<Exact> parts = real_and_imaginary(source);
    const RecipePtr recipe = with_imaginary(recipe_of(dimension, parts[0], problem.features),
                                            recipe_of(dimension, parts[1], problem.features));
    problem.solve = [=] {
        return parts_in(apply_complex(*make_operator(space, spec, Execution{}), {&recipe, 1}, Execution{}));
    };
    return problem;
}

}  // namespace greenleaf::internal::testing
