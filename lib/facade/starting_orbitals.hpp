#pragma once

#include <vector>

#include "facade/molecules.hpp"

namespace greenleaf::internal::facade {

/// The `initial_guess` of `count` orbitals. A `count` of 0 means one for each pair of electrons.
std::vector<Field> starting_orbitals(const SpacePtr& space, const MoleculeData& molecule, int count, const Call& call);

}  // namespace greenleaf::internal::facade
