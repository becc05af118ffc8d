// The closed-shell Hartree-Fock energy of a small molecule, at the basis-set limit; docs/hartree-fock.md explains it.
//
//     hartree_fock [--local] FILE [TOLERANCE [EXPECTED_ENERGY]]      FILE is an XYZ, a Molden or an fchk file.
//
// With --local, Slater's density functional takes the place of exact exchange, which makes this Kohn and Sham's method.
//
// The tests run this with: lithium_hydride.xyz 1e-4 -7.987352238
// The tests run this with: --local helium.xyz 1e-4 -2.723640

#include <algorithm>
#include <cmath>
#include <greenleaf/greenleaf.hpp>
#include <iostream>
#include <numbers>
#include <string>
#include <utility>
#include <vector>

namespace gl = greenleaf;
using Functions = std::vector<gl::Function<3>>;
using Sources = std::vector<gl::Source<3>>;

/// What the other electrons do to each orbital: 2J - K.
Functions repulsion_on(const Functions& orbitals, const gl::Execution& accuracy) {
    const gl::Space<3> space = orbitals.front().space();
    Sources squares;
    Sources pairs;
    for (std::size_t i = 0; i < orbitals.size(); ++i) {
        for (std::size_t j = 0; j <= i; ++j)
            (j == i ? squares : pairs).push_back(gl::Source<3>(orbitals[i]) * orbitals[j]);
    }
    // One electron's potential has a norm of about 17 here, and acts on all.
    // A pair's acts only on its own weak density.
    const gl::Operator coulomb(space, gl::kernels::coulomb());
    const double tolerance = accuracy.tolerance;
    const Functions own =
        coulomb.apply_to_each(squares, {.tolerance = tolerance, .absolute_tolerance = 15 * tolerance});
    const Functions mixed =
        coulomb.apply_to_each(pairs, {.tolerance = tolerance, .absolute_tolerance = 200 * tolerance});
    const auto potential = [&](std::size_t i, std::size_t j) {
        return i == j ? own[i] : mixed[std::max(i, j) * (std::max(i, j) - 1) / 2 + std::min(i, j)];
    };

    gl::Function<3> hartree(space);
    for (std::size_t i = 0; i < orbitals.size(); ++i) hartree += 2 * potential(i, i);
    Sources terms;
    for (std::size_t i = 0; i < orbitals.size(); ++i) {
        terms.push_back(gl::Source<3>(hartree) * orbitals[i]);
        for (std::size_t j = 0; j < orbitals.size(); ++j) terms[i] -= gl::Source<3>(potential(i, j)) * orbitals[j];
    }
    // These are only integrated or smoothed, and neither sees the finest details.
    return gl::project_each(space, terms, {.tolerance = 10 * tolerance});
}

/// The same with Slater's functional in place of K, and the part of its energy that the Fock matrix lacks.
std::pair<Functions, double> local_repulsion_on(const Functions& orbitals, const gl::Execution& accuracy) {
    const gl::Space<3> space = orbitals.front().space();
    gl::Function<3> density(space);
    for (const gl::Function<3>& orbital : orbitals) density += 2 * gl::multiply(orbital, orbital, accuracy);
    const gl::Function<3> hartree = gl::Operator(space, gl::kernels::coulomb())(
        density, {.tolerance = accuracy.tolerance, .absolute_tolerance = 30 * accuracy.tolerance});

    const auto slater = [](double rho, double value) { return -std::cbrt(3 * rho / std::numbers::pi) * value; };
    Sources terms;
    double lacking = 0;
    for (const gl::Function<3>& orbital : orbitals) {
        const gl::Function<3> exchange = gl::map(std::array{density, orbital}, slater, accuracy);
        terms.push_back(gl::Source<3>(hartree) * orbital + exchange);
        lacking += gl::dot(orbital, exchange) / 2;
    }
    return {gl::project_each(space, terms, accuracy), lacking};
}

struct Step {
    double energy = 0;  ///< Of the orbitals that went in, without the nuclei's repulsion.
    Functions orbitals{};
};

Step step_from(const Functions& orbitals, const gl::Source<3>& nuclei, bool is_local, const gl::Execution& accuracy) {
    const auto [repulsion, lacking] =
        is_local ? local_repulsion_on(orbitals, accuracy) : std::pair(repulsion_on(orbitals, accuracy), 0.0);
    const gl::Matrix kinetic = gl::kinetic_matrix(orbitals);
    const gl::Matrix attraction = gl::inner_products(orbitals, nuclei, orbitals, accuracy);
    const gl::Matrix two_electron = gl::inner_products(orbitals, repulsion);
    const auto fock = [&](std::size_t i, std::size_t j) {
        return kinetic[i][j] + attraction[i][j] + two_electron[i][j];
    };

    Step step{lacking};
    std::vector<gl::Operator<3>> greens;
    Sources sources;
    for (std::size_t i = 0; i < orbitals.size(); ++i) {
        step.energy += 2 * fock(i, i) - two_electron[i][i];
        const double shift = std::min(fock(i, i), -0.05);
        greens.emplace_back(orbitals[i].space(), -2 * gl::kernels::helmholtz(std::sqrt(-2 * shift)));
        std::vector<double> couplings(orbitals.size());
        for (std::size_t j = 0; j < orbitals.size(); ++j) couplings[j] = fock(j, i) - (i == j ? shift : 0);
        sources.push_back(nuclei * orbitals[i] + (repulsion[i] - gl::linear_combination(couplings, orbitals)));
    }
    step.orbitals = gl::orthonormalize(gl::apply_each(greens, sources, accuracy), accuracy);
    return step;
}

double hartree_fock(const gl::Molecule& molecule, double tolerance, bool is_local) {
    const gl::Space<3> space(molecule.domain(), {.tolerance = tolerance});
    const gl::Source<3> nuclei = molecule.nuclear_potential();
    Functions orbitals = molecule.starting_orbitals(space, 0, {.tolerance = 1e-3});
    gl::Accelerator<3> accelerator;
    double residual = 1;
    double previous = 0;
    for (int number = 1; number <= 50; ++number) {
        const double wanted = std::max(tolerance, std::min(1e-3, residual * residual / 100));
        const gl::Execution accuracy{.tolerance = wanted, .absolute_tolerance = wanted};
        const Step step = step_from(orbitals, nuclei, is_local, accuracy);
        const double energy = step.energy + molecule.nuclear_repulsion();
        residual = 0;
        for (std::size_t i = 0; i < orbitals.size(); ++i)
            residual = std::hypot(residual, gl::norm(step.orbitals[i] - orbitals[i]));
        std::cout << "step " << number << ": energy " << energy << ", residual " << residual << std::endl;
        if (residual * residual < tolerance / 100 && std::abs(energy / previous - 1) < tolerance / 4) return energy;
        previous = energy;
        orbitals = gl::orthonormalize(accelerator.next(orbitals, step.orbitals, accuracy), accuracy);
    }
    throw gl::ToleranceError("the orbitals do not converge");
}

int main(int argc, char** argv) try {
    const bool is_local = argc > 1 && std::string(argv[1]) == "--local";
    const std::vector<std::string> words(argv + (is_local ? 2 : 1), argv + argc);
    if (words.empty()) throw gl::InputError("give a molecule's file, and perhaps a tolerance");
    const double tolerance = words.size() > 1 ? std::stod(words[1]) : 1e-5;
    std::cout.precision(11);
    const double energy = hartree_fock(gl::Molecule::read(words[0]), tolerance, is_local);
    if (words.size() < 3) return 0;
    const double error = energy / std::stod(words[2]) - 1;
    std::cout << "relative error " << error << '\n';
    return std::abs(error) <= tolerance ? 0 : 1;
} catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
}
