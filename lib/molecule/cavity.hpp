#pragma once

#include <span>
#include <string>

#include "greenleaf/basis_set.hpp"
#include "tree/geometry.hpp"

namespace greenleaf::internal::molecule {

/// Bondi's van der Waals radius in ångström, or 2 for an element that is not listed.
double van_der_waals_radius(int number);

inline constexpr double default_radius_factor = 1.31;

/// A factor of the user's is on Bondi's radii. The default one was fitted with Rowland and Taylor's 1.1 Å for hydrogen.
inline double cavity_radius(int number, const Cavity& cavity) {
    return number == 1 && !cavity.radius_factor ? 1.1 : van_der_waals_radius(number);
}

// A cavity's radii must be given by atom, if at all.

/// The cavity as a formula in the engine's frame: a product of smooth steps, one around each atom that has a charge and
/// around each of its periodic images. The cavity's values inside and outside must both be set.
std::string cavity_formula(std::span<const Atom> atoms, const Cavity& cavity, const Geometry& geometry);

/// `box`, enlarged until the cavity has its outside value on the walls.
Box box_holding(Box box, std::span<const Atom> atoms, const Cavity& cavity);

}  // namespace greenleaf::internal::molecule
