#include "facade/starting_orbitals.hpp"

#include <fmt/format.h>

#include <cmath>

#include "chemistry/starting_orbitals.hpp"
#include "greenleaf/errors.hpp"

namespace greenleaf::internal::facade {

std::vector<Field> starting_orbitals(const SpacePtr& space, const MoleculeData& molecule, int count, const Call& call) {
    if (space->geometry.dimension() != 3) throw InputError("a molecule is 3D; give a space with three axes");
    for (const Atom& atom : molecule.atoms) {
        if (atom.charge == 0 || atom.charge == atom.number) continue;
        throw InputError(fmt::format(
            "a nucleus of element {} has the charge {}, as with an effective core, whose potential is not known; "
            "give a molecule with all its electrons",
            atom.number, atom.charge));
    }
    const double electrons = n_electrons(molecule);
    if (count == 0 && (!molecule.beta_orbitals.empty() || std::lround(electrons) % 2 != 0)) {
        throw InputError(fmt::format(
            "the molecule has {:.6g} electrons and is no restricted closed shell; give the number of orbitals",
            electrons));
    }
    if (count == 0) count = static_cast<int>(std::lround(electrons) / 2);
    std::vector<Field> orbitals = initial_guess(call.wanted_in(space), molecule, count, call.context_for(*space));
    for (Field& orbital : orbitals) orbital.space = space;
    return orbitals;
}

}  // namespace greenleaf::internal::facade
