#pragma once

#include <optional>
#include <span>
#include <vector>

#include "molecule/molecule.hpp"

// Some files leave out core electrons without saying so. These functions detect that from the basis and the orbitals.

namespace greenleaf::internal::molecule {

/// Whether an effective core could leave the element `number` this charge.
bool is_valence_charge(int number, double charge);

/// The valence charge of a closed core that is near the atom's `population`. There is none if no core fits, or if an
/// open f shell makes the choice ambiguous.
std::optional<double> valence_charge_near(int number, double population);

/// The valence charge outside the element's largest closed core.
double least_valence_charge(int number);

/// The density of a pair of 1s electrons at a `distance` from the nucleus.
double core_density(int number, double distance);

/// Whether one of the s shells on `atom` is much like the 1s orbital of the element `number`.
bool has_core_function(std::span<const Shell> shells, int atom, int number);

struct AtomsShare {
    double population = 0;  ///< The Mulliken population.
    bool has_core = false;  ///< The occupied orbitals of a spin hold most of its 1s orbital.
};

std::vector<AtomsShare> shares_of_atoms(const MoleculeData& molecule, Context& context);

}  // namespace greenleaf::internal::molecule
