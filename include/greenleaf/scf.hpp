#pragma once

#include <filesystem>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "greenleaf/export.hpp"
#include "greenleaf/function.hpp"
#include "greenleaf/molecule.hpp"

// Hartree-Fock and Kohn-Sham at the basis-set limit. All numbers are in atomic units.

namespace greenleaf {

/// Where the iteration stands.
struct ScfStep {
    int number = 0;  ///< Counted from 1.
    double energy = 0;
    double error_estimate = 0;
};

struct ScfOptions {
    std::string method = "pbe";   ///< "hf", "lda", "pbe", "pbe0", "blyp", "b3lyp", or libxc's names joined by "+".
    std::optional<int> charge{};  ///< By default the molecule's own.
    int multiplicity = 0;         ///< 0 takes that of the molecule's orbitals, or else the lowest.
    bool forces = false;
    std::optional<Solvent> solvent{};
    std::filesystem::path save{};   ///< A .glf file that gets the orbitals after each step.
    std::filesystem::path start{};  ///< Such a file to start from, also at another tolerance or a nearby geometry.
    int max_steps = 200;
    std::function<void(const ScfStep&)> on_step{};
};

/// The numbers of a converged state. Each error is an estimate of the largest absolute error.
struct ScfProperties {
    double energy = 0;  ///< With the nuclei's repulsion, and a solvent's reaction energy.
    double error_estimate = 0;
    std::vector<double> orbital_energies{};       ///< Of the occupied orbitals of spin alpha, ascending.
    std::vector<double> beta_orbital_energies{};  ///< Empty for a closed shell.
    double orbital_energy_error = 0;
    Point<3> dipole{};  ///< About the origin.
    double dipole_error = 0;
    std::vector<Point<3>> forces{};  ///< One for each atom, if they were asked for.
    double force_error = 0;
    double reaction_energy = 0;
    int charge = 0;
    int multiplicity = 1;
    int n_iterations = 0;
    std::vector<std::string> warnings{};
};

struct ScfResult : ScfProperties {
    Function<3> density;
    Function<3> spin_density;  ///< Alpha less beta.
    std::vector<Function<3>> orbitals;
    std::vector<Function<3>> beta_orbitals;
};

/// The self-consistent state of the molecule's atoms. Its energy is within the execution's `absolute_tolerance`, by
/// default 1e-5, of the basis-set limit. Throws `ToleranceError` if it does not converge.
GREENLEAF_API ScfResult scf(const Molecule& molecule, const ScfOptions& options = {}, const Execution& execution = {});

}  // namespace greenleaf
