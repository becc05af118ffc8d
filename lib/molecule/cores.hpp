#pragma once

#include <optional>
#include <span>
#include <vector>

#include "molecule/molecule.hpp"

// What a basis and its orbitals show of core electrons that a file leaves out without saying so.

namespace greenleaf::internal::molecule {

/// Whether an effective core could leave the element `number` this charge.
bool is_valence_charge(int number, double charge);

/// The charge beyond a closed core that is near the atom's `population`, unless none is, or f electrons confuse it.
std::optional<double> valence_charge_near(int number, double population);

/// The charge beyond the element's largest closed core.
double least_valence_charge(int number);

/// The density of a pair of 1s electrons at a `distance` from the nucleus.
double core_density(int number, double distance);

/// Whether one of the s shells on `atom` is much like the 1s orbital of the element `number`.
bool has_core_function(std::span<const Shell> shells, int atom, int number);

struct AtomsShare {
    double population = 0;  ///< Mulliken's.
    bool has_core = false;  ///< The occupied orbitals of a spin hold most of its 1s orbital.
};

std::vector<AtomsShare> shares_of_atoms(const MoleculeData& molecule, Context& context);

}  // namespace greenleaf::internal::molecule
