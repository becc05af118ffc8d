#pragma once

#include <array>

#include "basis/complex.hpp"
#include "basis/legendre.hpp"
#include "function/field.hpp"

// On a box of the side h, the Legendre polynomial of degree j has the transform (-i)^j √(2j + 1) j_j(kh/2), times the
// phase of the box's centre.

namespace greenleaf::internal::operators {

inline constexpr std::array<Complex, 4> powers_of_minus_i{{{1, 0}, {0, -1}, {-1, 0}, {0, 1}}};

/// √(2j + 1) j_j(x) for each degree j under `order`.
std::array<double, max_order> legendre_spectra(double x, int order);

/// The integral of `field` times exp(-i `wave`·x), for a wave in the box's frame and the user's units.
Complex transform_at(const Field& field, const Vector& wave);

}  // namespace greenleaf::internal::operators
