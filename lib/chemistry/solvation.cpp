#include "chemistry/solvation.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "chemistry/molecular_sources.hpp"

#include "function/sources/gaussian_source.hpp"
#include "molecule/molecule.hpp"
#include "molecule/nuclei.hpp"
#include "solver/nodes.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::chemistry {
namespace {

/// CODATA 2018: Boltzmann's constant in hartree per kelvin, and the particles in a cubic ångström at 1 mol/L.
constexpr double hartree_per_kelvin = 3.166811563e-6;
constexpr double molar_density = 6.02214076e-4;

/// In hartree, about the reaction energy of a polar group, and of a unit charge on a small molecule.
constexpr double polar_energy = 0.01;
constexpr double ionic_energy = 0.1;

}  // namespace

std::span<const NamedSolvent> named_solvents() {
    static constexpr std::array<NamedSolvent, 18> solvents{{{"water", 78.4},
                                                            {"dmso", 46.8},
                                                            {"dmf", 37.2},
                                                            {"nitromethane", 36.6},
                                                            {"acetonitrile", 35.7},
                                                            {"methanol", 32.6},
                                                            {"ethanol", 24.9},
                                                            {"acetone", 20.5},
                                                            {"octanol", 9.86},
                                                            {"dichloromethane", 8.93},
                                                            {"thf", 7.43},
                                                            {"chloroform", 4.71},
                                                            {"ether", 4.24},
                                                            {"toluene", 2.37},
                                                            {"benzene", 2.27},
                                                            {"dioxane", 2.21},
                                                            {"cyclohexane", 2.02},
                                                            {"hexane", 1.88}}};
    return solvents;
}

DielectricProblem problem_in(const Solvent& solvent, std::span<const Atom> atoms, const Source& charge,
                             const Geometry& geometry) {
    const auto step = [&](double inside, double outside) {
        Cavity cavity = solvent.cavity;
        cavity.inside = inside;
        cavity.outside = outside;
        return cavity_source(geometry, atoms, cavity);
    };
    // This is ε κ², with Debye's wavenumber κ.
    const double screening = 8 * std::numbers::pi * solvent.salt * molar_density / std::pow(bohr_per_angstrom, 3) /
                             (hartree_per_kelvin * solvent.temperature);
    return {.permittivity = step(1, solvent.permittivity),
            .screening = screening > 0 ? std::optional(step(0, screening)) : std::nullopt,
            .scale = 4 * std::numbers::pi,
            .source = charge};
}

Reaction reaction_to_density(const Field& density, std::span<const Atom> atoms, const Solvent& solvent, double budget,
                             Context& context) {
    const Geometry& geometry = density.space->geometry;
    SumSource charge{{{-1, density}}};
    add_term(charge, 1, gaussian_source(geometry, charges_on(atoms, nuclear_exponent, &Atom::charge)));
    DielectricProblem problem =
        problem_in(solvent, atoms, std::make_shared<const SumSource>(std::move(charge)), geometry);
    problem.result = DielectricProblem::Result::rough_reaction_potential;

    // The potential's error is of second order in the energy, so it needs half the digits.
    const double expected =
        polar_energy * std::sqrt(atoms.size()) + ionic_energy * std::pow(nuclear_charge(atoms) - integral(density), 2);
    const Accuracy accuracy{
        .tolerance = std::min(tuning::safety * budget / expected, tuning::minor * tuning::negligible),
        .max_memory_gb = density.space->accuracy.max_memory_gb};
    const DielectricOutcome outcome = solve_dielectric(make_space(geometry, accuracy), problem, context);
    return {outcome.reaction_energy, outcome.result};
}

}  // namespace greenleaf::internal::chemistry
