#pragma once

#include <vector>

#include "function/field.hpp"
#include "molecule/molecule.hpp"
#include "tasks/context.hpp"

namespace greenleaf::internal::chemistry {

/// `count` orthonormal orbitals from which to start a self-consistent iteration. They are the molecule's most occupied
/// orbitals, projected to the tolerance of `space`. If it has only atoms, they are the lowest eigenstates of the free
/// atoms' potential in a minimal basis. Throws `InputError` if there are fewer than `count`.
std::vector<Field> initial_guess(const SpacePtr& space, const MoleculeData& molecule, int count, Context& context);

}  // namespace greenleaf::internal::chemistry
