#pragma once

#include <string>
#include <vector>

#include "molecule/molecule.hpp"

namespace greenleaf::internal::molecule {

// All of these throw `InputError` if the molecule lacks what is asked for.

/// The sum of weights[n] times the square of the function with the Cartesian coefficients vectors[n].
struct Squares {
    Rows vectors;
    std::vector<double> weights;
    std::vector<std::string> warnings{};
};

/// The density of `spin`. A spin difference is given by its own natural orbitals, so that no large terms cancel.
Squares density_of(const MoleculeData& molecule, const CartesianBasis& basis, Spin spin, Context& context);

/// `number` counts from 1 among the orbitals of `spin`, where `total` means alpha.
const Orbital& orbital_of(const MoleculeData& molecule, int number, Spin spin);

// The numbers of the highest orbital of `spin` that is at least half occupied, and of the lowest that is not.

int homo_of(const MoleculeData& molecule, Spin spin);
int lumo_of(const MoleculeData& molecule, Spin spin);

/// The eigenvectors of a density matrix over the shells' own functions, from the most occupied down.
std::vector<Orbital> natural_orbitals(const MoleculeData& molecule, const Rows& density, Context& context);

}  // namespace greenleaf::internal::molecule
