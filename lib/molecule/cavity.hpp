#pragma once

#include <span>
#include <string>

#include "greenleaf/basis_set.hpp"
#include "tree/geometry.hpp"

namespace greenleaf::internal::molecule {

/// A product of one smooth step around each atom that has a charge, and around its periodic images, as the text
/// of a formula. Both of the cavity's values must be given.
std::string cavity_formula(std::span<const Atom> atoms, const Cavity& cavity, const Geometry& geometry);

/// `box`, enlarged until the cavity has its outside value on the walls.
Box box_holding(Box box, std::span<const Atom> atoms, const Cavity& cavity);

}  // namespace greenleaf::internal::molecule
