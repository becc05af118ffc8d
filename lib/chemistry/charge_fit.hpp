#pragma once

#include <span>
#include <vector>

#include "greenleaf/basis_set.hpp"
#include "tree/geometry.hpp"

// Atomic charges that reproduce an electrostatic potential.

namespace greenleaf::internal::chemistry {

struct FitPoints {
    std::vector<Vector> points;
    double weight = 1;  ///< That of one point, where RESP's restraints assume one for each square ångström of a shell.
};

/// Four shells, at 1.4 to 2 times the radii of Merz, Singh and Kollman.
FitPoints merz_kollman_points(std::span<const Atom> atoms);

/// Breneman and Wiberg's cubic grid of 0.3 Å, from their radii out to 2.8 Å.
FitPoints chelpg_points(std::span<const Atom> atoms);

struct FitRules {
    double total = 0;
    bool is_restrained = false;             ///< RESP's hyperbola pulls all atoms but hydrogen towards zero.
    std::vector<std::vector<int>> equal{};  ///< Groups of atoms, counted from 0, that get one charge.
};

struct FittedCharges {
    std::vector<double> charges;  ///< A ghost atom gets none.
    double misfit;                ///< The root mean square of what they miss of the potential.
    double amplification;         ///< The most that a charge changes for a unit error of either sign at each point.
};

/// Throws `InputError` if the points do not determine the charges.
FittedCharges fit_charges(std::span<const Atom> atoms, const FitPoints& at, std::span<const double> potentials,
                          const FitRules& rules);

}  // namespace greenleaf::internal::chemistry
