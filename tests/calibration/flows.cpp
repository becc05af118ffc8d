// The forces are made from a known flow or displacement, which is the curl of one Gaussian plus the gradient of
// another.

#include <cmath>

#include "facade/operators.hpp"
#include "problem.hpp"
#include "settings.hpp"

namespace greenleaf::internal::testing {
namespace {

/// The derivative of `bump`, with `counts` differentiations along each axis.
double differentiated(const Bump& bump, const Vector& x, const std::array<int, 3>& counts) {
    double product = bump.amplitude;
    for (int axis = 0; axis < 3; ++axis) {
        const double t = std::sqrt(bump.exponent) * (x[axis] - bump.at[axis]);
        product *= std::pow(-std::sqrt(bump.exponent), counts[axis]) * std::hermite(counts[axis], t) * std::exp(-t * t);
    }
    return product;
}

/// (-Δ)^power of the slope of `bump` along `axis`, or of `bump` itself if that is negative.
double under_laplacian(const Bump& bump, const Vector& x, int dimension, int axis, int power,
                       std::array<int, 3> counts = {}) {
    if (power == 0) {
        if (axis >= 0) ++counts[axis];
        return differentiated(bump, x, counts);
    }
    double sum = 0;
    for (int along = 0; along < dimension; ++along) {
        std::array<int, 3> more = counts;
        more[along] += 2;
        sum -= under_laplacian(bump, x, dimension, axis, power - 1, more);
    }
    return sum;
}

}  // namespace

Problem draw_flow(unsigned seed) {
    Dice dice(seed + 0x10000U);
    const int dimension = seed % 3 == 2 ? 3 : 2;
    const int choice = static_cast<int>(seed % 4);
    const SpacePtr space =
        draw_space(dice, dimension, dice.one_in(2) || choice == 3 ? WallChoice::free : WallChoice::periodic, {0, 7, 4});
    const Geometry& geometry = space->geometry;
    const double shortest = geometry.narrowest(0) * geometry.length();
    std::array<Bump, 2> bumps{};
    for (Bump& bump : bumps) {
        bump = {centre_of(geometry.box()), dice.log_between(400, 3000) / (shortest * shortest), dice.between(0.3, 1)};
        for (int axis = 0; axis < dimension; ++axis) bump.at[axis] += dice.between(-0.1, 0.1) * shortest;
    }
    const auto vortex = [=](const Vector& x, int axis, int power) {
        return axis == 2 ? 0 : (axis == 0 ? 1 : -1) * under_laplacian(bumps[0], x, dimension, 1 - axis, power);
    };
    const auto slope = [=](const Vector& x, int axis, int power) {
        return under_laplacian(bumps[1], x, dimension, axis, power);
    };

    const double modulus = dice.log_between(0.01, 100);
    const double ratio = dice.between(-0.5, 0.49);
    const std::array<KernelSpec, 4> specs{{{"stokes", {{"viscosity", modulus}}},
                                           {"elasticity", {{"shear_modulus", modulus}, {"poisson_ratio", ratio}}},
                                           {"biot_savart"},
                                           {"biharmonic"}}};
    std::vector<Exact> forces;
    Problem problem{specs[choice].kind, "batch", space};
    for (int axis = 0; axis < dimension && choice < 3; ++axis) {
        problem.exact.emplace_back(
            [=](const Vector& x) { return vortex(x, axis, 0) + (choice == 1 ? slope(x, axis, 0) : 0); });
        const double stiffness = choice == 1 ? 1 + 1 / (1 - 2 * ratio) : 1;
        if (choice < 2)
            forces.emplace_back(
                [=](const Vector& x) { return modulus * (vortex(x, axis, 1) + stiffness * slope(x, axis, 1)); });
        if (choice < 2 || (dimension == 2 && axis == 0)) continue;

        // The vorticity is the curl of the vortex.
        forces.emplace_back([=](const Vector& x) {
            const bool is_normal = axis == dimension - 1;
            return is_normal ? under_laplacian(bumps[0], x, 2, -1, 1)
                             : under_laplacian(bumps[0], x, 2, axis, 0, {0, 0, 1});
        });
    }
    if (choice == 3) {
        problem.exact = {[=](const Vector& x) { return slope(x, -1, 0); }};
        forces = {[=](const Vector& x) { return slope(x, -1, 2); }};
    }

    for (const Bump& bump : bumps) problem.features.push_back({bump.at, 1 / std::sqrt(bump.exponent)});
    std::vector<RecipePtr> sources(forces.size());
    std::ranges::transform(forces, sources.begin(),
                           [&](const Exact& force) { return recipe_of(dimension, force, problem.features); });
    problem.solve = [=, spec = specs[choice]] {
        return facade::apply(*make_operator(space, spec, Execution{}), sources, Execution{}).results;
    };
    return problem;
}

}  // namespace greenleaf::internal::testing
