#pragma once

#include <functional>
#include <vector>

#include "function/error/ledger.hpp"
#include "greenleaf/scf.hpp"
#include "molecule/molecule.hpp"
#include "scf/orbitals.hpp"

namespace greenleaf::internal::scf {

/// A problem that has been checked.
struct ScfProblem {
    MoleculeData molecule;    ///< Its orbitals, if it has any, are a guess for this charge and multiplicity.
    std::vector<int> counts;  ///< The occupied orbitals of each spin; one number for a closed shell.
    ScfOptions options;
    double tolerance = 0;
    SpacePtr space{};                           ///< That of the results.
    Fields start{};                             ///< Orbitals on the same box to start from, if there are any.
    std::function<void(const Fields&)> keep{};  ///< Gets the orbitals that the next step will start from.
};

struct ScfOutcome {
    ScfProperties properties;
    Ledger ledger{Norm::max};
    Field density;
    Field spin_density;
    Orbitals orbitals;  ///< The canonical ones.
};

/// The box in which to solve, in which even an anion's orbitals have died away.
Box box_for_scf(std::span<const Atom> atoms);

/// The space of the results, whose order suits an energy to within `tolerance`.
SpacePtr space_for_scf(const Box& box, std::span<const Atom> atoms, double tolerance, Accuracy accuracy);

/// The error that the orbital energies and the dipole may have, and that which the forces may.
double tolerance_of_properties(double tolerance);
double tolerance_of_forces(double tolerance);

/// Throws `ToleranceError`, with the likely cause, if the iteration does not converge or an electron is not bound.
ScfOutcome solve_scf(const ScfProblem& problem, Context& context);

}  // namespace greenleaf::internal::scf
