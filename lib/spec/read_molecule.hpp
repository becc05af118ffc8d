#pragma once

#include "facade/molecules.hpp"
#include "spec/entry.hpp"

namespace greenleaf::internal::spec {

/// Reads the "atoms" and "shells" of a molecule that C or Python describes. Its orbitals are passed as arrays.
MoleculeData read_basis(const Entry& entry);

/// There is a row of coefficients for each occupation. `energies` may be empty.
std::vector<Orbital> orbitals_in_rows(std::span<const double> coefficients, std::span<const double> occupations,
                                      std::span<const double> energies);

Rows matrix_in_rows(std::span<const double> entries, std::size_t n_rows);

}  // namespace greenleaf::internal::spec
