#pragma once

#include <span>
#include <string>
#include <vector>

#include "greenleaf/basis_set.hpp"
#include "layers.hpp"

// A rough picture of a molecule as free atoms, in the text of formulas.

namespace greenleaf::internal::molecule {

/// A minimal basis by Slater's rules. Throws `InputError` for an element beyond barium.
std::vector<std::string> slater_functions(std::span<const Atom> atoms);

/// What an electron feels of the nuclei, through the other electrons.
std::string screened_potential(std::span<const Atom> atoms);

}  // namespace greenleaf::internal::molecule
