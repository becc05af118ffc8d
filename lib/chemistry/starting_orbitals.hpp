#pragma once

#include <vector>

#include "function/field.hpp"
#include "molecule/molecule.hpp"
#include "tasks/context.hpp"

namespace greenleaf::internal::chemistry {

/// The projections of the `count` most occupied orbitals of `spin`. Throws `InputError` if there are fewer.
std::vector<Field> most_occupied(const SpacePtr& space, const MoleculeData& molecule, Spin spin, int count,
                                 Context& context);

/// The lowest `count` eigenstates of the free atoms' potential in a minimal basis, and up to `n_spare` more.
std::vector<Field> lowest_of_free_atoms(const SpacePtr& space, std::span<const Atom> atoms, int count, int n_spare,
                                        Context& context);

/// `count` orthonormal orbitals from which to start a self-consistent iteration: the molecule's most occupied ones or,
/// if it has only atoms, the lowest of those. Throws `InputError` if there are fewer than `count`.
std::vector<Field> initial_guess(const SpacePtr& space, const MoleculeData& molecule, int count, Context& context);

}  // namespace greenleaf::internal::chemistry
