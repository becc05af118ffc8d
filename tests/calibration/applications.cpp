// Problems that go through the facade, as a user's do.

#include "calibration/settings.hpp"
#include "calibration/shapes.hpp"
#include "facade/dielectric.hpp"
#include "facade/molecules.hpp"
#include "facade/operators.hpp"
#include "tree/lattice.hpp"

namespace greenleaf::internal::testing {

namespace {

void solve_with(Problem& problem, const KernelSpec& spec, const RecipePtr& source) {
    problem.solve = [=, space = problem.space] {
        return facade::apply(*make_operator(space, spec, Execution{}), {&source, 1}, Execution{}).results;
    };
}

/// A box's sides, each leaning along the earlier ones, and all turned about z.
SpacePtr draw_cell(Dice& dice, int dimension) {
    const SpacePtr upright = draw_space(dice, dimension, WallChoice::periodic, {0, 8, 5});
    UnitCell cell = upright->geometry.cell();
    const double angle = dice.one_in(2) ? 0 : dice.between(0, pi);
    for (int n = 0; n < dimension; ++n) {
        Vector& vector = cell.vectors[n];
        for (int axis = 0; axis < n; ++axis) vector[axis] = dice.between(-0.6, 0.6) * upright->geometry.side(axis);
        vector = {std::cos(angle) * vector[0] - std::sin(angle) * vector[1],
                  std::sin(angle) * vector[0] + std::cos(angle) * vector[1], vector[2]};
    }
    return make_space(Geometry::of_cell(dimension, cell, all_periodic), upright->accuracy);
}

/// In a cell an operator multiplies each plane wave by a number, and Helmholtz's undoes the differential operator.
Problem in_a_cell(Dice& dice, int dimension) {
    dimension = std::max(dimension, 2);
    Problem problem{"cell", "batch", draw_cell(dice, dimension)};
    const Geometry geometry = problem.space->geometry;
    if (dice.one_in(2)) {
        const auto [spec, on_eigenvalue] = draw_multiplier(dice, geometry);
        const Vector counts{1.0 + dice.under(2), dice.under(3) - 1.0, dimension == 3 ? dice.under(3) - 1.0 : 0};
        const Vector wave = stretched(combined(dual_of(geometry.cell().vectors), counts), 2 * pi);
        const auto value = [=, phase = dice.between(0, 1)](const Vector& x) {
            return std::cos(scalar_product(wave, x) + phase);
        };
        solve_with(problem, spec, recipe_of(dimension, value));
        problem.exact = {[=, factor = on_eigenvalue(scalar_product(wave, wave))](const Vector& x) {
            return factor * value(combined(geometry.lattice()->frame(), x));
        }};
        return problem;
    }
    // The Gaussians lie inside the brick, so each point has one image that they reach.
    const double mu = dice.log_between(3, 300) / geometry.length();
    const std::vector<Bump> bumps = draw_bumps(dice, geometry);
    const Shape shape = shape_of(bumps, dimension, mu * mu, 2 * dimension, -4);
    std::vector<Hint> hints = shape.features;
    for (Hint& hint : hints) hint.at = combined(geometry.lattice()->frame(), hint.at);
    const auto value = [=](const Vector& x) { return shape.value(geometry.placed(x)); };
    solve_with(problem, {"helmholtz", {{"mu", mu}}}, recipe_of(dimension, value, hints));
    problem.exact = {shape_of(bumps, dimension).value};
    problem.features = shape.features;
    return problem;
}

/// Gaussians and a solution of the homogeneous equation, whose values or slopes the walls are given.
Problem with_wall_values(Dice& dice, int dimension) {
    SpacePtr space = draw_space(dice, dimension, WallChoice::free, {7, 7, 4});
    Walls walls{};
    for (int axis = 0; axis < dimension; ++axis)
        walls[axis] = axis == 0 || dice.one_in(2) ? Boundary::dirichlet : Boundary::neumann;
    space = make_space(space->geometry.with_walls(walls), space->accuracy);
    const double length = space->geometry.length();
    const double mu = dice.one_in(2) ? 0 : dice.log_between(0.3, 5) / length;
    const double across = dimension > 1 ? dice.between(0, 6) / length : 0;
    const double along = std::hypot(mu, across);
    const double height = dice.log_between(0.01, 10);
    const auto smooth = [=](const Vector& x, int differentiated) {
        const double factor = differentiated == 0 ? along : differentiated == 1 ? across : differentiated == 2 ? 0 : 1;
        return height * factor * std::exp(along * x[0]) * std::cos(across * x[1] + (differentiated == 1 ? pi / 2 : 0));
    };
    WallValues values;
    for (int wall = 0; wall < 2 * dimension; ++wall) {
        const bool is_value = walls[wall / 2] == Boundary::dirichlet;
        values[wall] = recipe_of(dimension, [=](const Vector& x) {
            return is_value ? smooth(x, -1) : (wall % 2 == 0 ? -1 : 1) * smooth(x, wall / 2);
        });
    }
    const std::vector<Bump> bumps = draw_bumps(dice, space->geometry);
    const Shape shape = shape_of(bumps, dimension, mu * mu, 2 * dimension, -4);
    const auto solve = [=, source = recipe_of(dimension, shape.value, shape.features)] {
        const OperatorPtr helmholtz = make_operator(space, {"helmholtz", {{"mu", mu}}}, Execution{});
        return apply_with_walls(*helmholtz, source, values, Execution{}).results;
    };
    const auto exact = [=, peaks = shape_of(bumps, dimension).value](const Vector& x) {
        return peaks(x) + smooth(x, -1);
    };
    return {"wall_values", "batch", space, solve, {exact}, shape.features};
}

/// The source is made from a Gaussian potential, on the flank of a Gaussian dip or rise in the permittivity.
Problem in_a_dielectric(Dice& dice, int dimension) {
    SpacePtr space = draw_space(dice, dimension, WallChoice::free, {7, 5, 3});
    if (dice.one_in(2)) space = make_space(space->geometry.with_walls(all(Boundary::dirichlet)), space->accuracy);
    const Geometry& geometry = space->geometry;
    const double shortest = geometry.narrowest(0) * geometry.length();
    const Vector middle = centre_of(geometry.box());
    const double wide = dice.between(120, 200) / (shortest * shortest);
    const double narrow = wide * dice.log_between(2, 10);
    const double contrast = std::log(dice.one_in(2) ? dice.log_between(1 / 80.0, 1) : dice.log_between(1, 10));
    Vector at = middle;
    for (int axis = 0; axis < dimension; ++axis) at[axis] += dice.between(-0.08, 0.08) * shortest;

    const auto logarithm = [=](const Vector& x) { return contrast * std::exp(-wide * squared_distance(x, middle, 3)); };
    const auto potential = [=](const Vector& x) { return std::exp(-narrow * squared_distance(x, at, 3)); };
    const auto permittivity = [=](const Vector& x) { return 80 * std::exp(logarithm(x)); };
    const auto charge = [=](const Vector& x) {
        const double slopes = 4 * wide * logarithm(x) * scalar_product(moved(x, -1, middle), moved(x, -1, at));
        return permittivity(x) * potential(x) * narrow *
               (2 * dimension - 4 * narrow * squared_distance(x, at, 3) - slopes);
    };
    const std::vector<Hint> features{{at, 1 / std::sqrt(narrow)}, {middle, 1 / std::sqrt(wide)}};
    const auto solve = [=] {
        const DielectricSpec spec{.permittivity = recipe_of(dimension, permittivity, features), .screening = {}};
        const RecipePtr source = recipe_of(dimension, charge, features);
        return std::vector{facade::solve_dielectric(space, spec, *source, Execution{}).result};
    };
    return {"dielectric", "batch", space, solve, {potential}, features};
}

/// One orbital of s functions on a few atoms. Its density is a sum of Gaussians, with a known potential.
Problem of_a_molecule(Dice& dice, int /*dimension*/) {
    MoleculeData molecule;
    std::vector<Bump> primitives;
    Orbital orbital{{}, 2};
    for (int atom = 0, n_atoms = 1 + dice.under(3); atom < n_atoms; ++atom) {
        const Vector at{1.5 * atom + dice.between(-2, -1.5), dice.between(-1, 1), dice.between(-1, 1)};
        molecule.atoms.push_back({1, 1, at});
        for (const double exponent : {dice.log_between(0.3, 2), dice.log_between(4, 3000)}) {
            molecule.shells.push_back({atom, 0, true, {exponent}, {1}});
            orbital.coefficients.push_back(dice.between(-0.3, 1));
            primitives.push_back({at, exponent, orbital.coefficients.back() * std::pow(2 * exponent / pi, 0.75)});
        }
    }
    std::vector<Bump> density;
    double norm_squared = 0;
    for (const auto& [first, a, left] : primitives) {
        for (const auto& [second, b, right] : primitives) {
            const double height = left * right * std::exp(-a * b / (a + b) * squared_distance(first, second, 3));
            density.push_back({moved(first, b / (a + b), moved(second, -1, first)), a + b, height});
            norm_squared += height * std::pow(pi / (a + b), 1.5);
        }
    }
    for (double& coefficient : orbital.coefficients) coefficient /= std::sqrt(norm_squared);
    for (Bump& bump : density) bump.amplitude *= 2 / norm_squared;
    std::erase_if(density, [](const Bump& bump) { return std::abs(bump.amplitude) < 1e-14; });
    molecule.orbitals = {orbital};

    const Accuracy accuracy{.tolerance = std::pow(10, -dice.between(2, 6)),
                            .norm = dice.one_in(3) ? Norm::max : Norm::l2};
    const double reach = dice.between(10, 20);
    const SpacePtr space = make_space(Geometry(3, {{-reach, -reach, -reach}, {reach, reach, reach}}), accuracy);
    Problem problem{"molecule", "molecule", space, {}, {shape_of(density, 3).value}, shape_of(primitives, 3).features};
    const RecipePtr source = from_molecule(checked_molecule(molecule, Execution{}), {}, Execution{});
    problem.solve = [=] { return std::vector{facade::project(space, *source, Execution{})}; };
    if (dice.one_in(2)) return problem;
    solve_with(problem, {"coulomb"}, source);
    problem.exact = {[=](const Vector& x) {
        double sum = 0;
        for (const auto& [at, exponent, amplitude] : density) {
            const double r = std::max(1e-9, std::sqrt(exponent * squared_distance(x, at, 3)));
            sum += amplitude * std::pow(pi, 1.5) / exponent * (r < 6 ? std::erf(r) : 1) / r;
        }
        return sum;
    }};
    return problem;
}

}  // namespace

RecipePtr recipe_of(int dimension, const Exact& value, const std::vector<Hint>& hints) {
    const auto batch = [value](std::span<const Vector> points, std::span<double> values) {
        std::ranges::transform(points, values.begin(), value);
    };
    return facade::from_batch(dimension, batch, hints);
}

Problem draw_application(unsigned seed) {
    constexpr std::array families{in_a_cell, with_wall_values, in_a_dielectric, of_a_molecule};
    Dice dice(~seed);
    return families[seed % families.size()](dice, std::array{1, 2, 1, 2, 3}[seed % 5]);
}

}  // namespace greenleaf::internal::testing
