#pragma once

#include <span>
#include <string>

#include "greenleaf/basis_set.hpp"
#include "layers.hpp"

namespace greenleaf::internal::molecule {

/// A product of one smooth step around each atom that has a charge, as the text of a formula.
std::string cavity_formula(std::span<const Atom> atoms, const Cavity& cavity);

}  // namespace greenleaf::internal::molecule
