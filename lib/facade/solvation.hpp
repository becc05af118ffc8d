#pragma once

#include <string_view>

#include "facade/call.hpp"
#include "facade/sources.hpp"
#include "greenleaf/basis_set.hpp"
#include "solver/dielectric.hpp"

namespace greenleaf::internal::facade {

/// Throws `InputError`, with the names that it knows, for any other.
Solvent solvent_named(std::string_view name);

/// `solvent` with a radius for each atom. Throws `InputError` for a number out of range.
Solvent solvent_for(std::span<const Atom> atoms, Solvent solvent);

/// The reaction energy of a molecule's frozen `density` and its nuclei, in hartree. If it is asked for, the outcome's
/// result is the reaction potential.
DielectricOutcome solvate(const SpacePtr& space, const RecipePtr& density, const Solvent& solvent, bool with_potential,
                          const Call& call);

}  // namespace greenleaf::internal::facade
