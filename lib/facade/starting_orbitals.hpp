#pragma once

#include <vector>

#include "facade/molecules.hpp"

namespace greenleaf::internal::facade {

/// `count` orthonormal orbitals, or for 0 one for each pair of electrons: the molecule's most occupied ones, or if it
/// has none the lowest among its free atoms'.
std::vector<Field> starting_orbitals(const SpacePtr& space, const MoleculeData& molecule, int count, const Call& call);

}  // namespace greenleaf::internal::facade
