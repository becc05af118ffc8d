#pragma once

#include <array>
#include <cstddef>

namespace greenleaf::internal::tuning {

/// Sets of functions.
namespace sets {

/// A source's tail is orthogonal to the polynomials, so it meets only the fast part of a product of two functions.
/// With this part of it counted, integrals over poles and cusps stayed under a tenth of their allowed error.
inline constexpr double felt_tail = 0.1;

/// Orthonormalising magnifies errors by one over the root of the overlap's least eigenvalue over its largest.
inline constexpr double least_independence = 1e-12;

/// Added to the cosines between an accelerator's residuals. It keeps its factors under about a thousand.
inline constexpr double ridge = 1e-7;

}  // namespace sets

/// Gaussian basis sets. What they leave out is not booked, so each part of the tolerance here is far under 1.
namespace molecule {

/// A term is left out of a box under this part of the tolerance. Many are, and in the max norm they peak together.
inline constexpr double term_share = 1e-3;

/// The orbitals that a box leaves out hold at most this part of the tolerance of its density.
inline constexpr double rank_share = 1e-2;

/// An electron is taken to be spread over at least this many cubic bohr, since a tiny box holds only a part of it.
inline constexpr double least_volume = 100;

/// The electrons beyond the chosen box are this part of the tolerance.
inline constexpr double outside_share = 1e-3;

/// The samples see a third or more of the peak of exp(-a r²) once a box's side times the root of a is
/// under this for each node.
inline constexpr double resolved_side = 0.75;

/// The overlaps of a file's orbitals may miss the identity by this. Six decimals give 1e-5, and a wrong dialect 1e-3
/// or more, unless the functions that it gets wrong hardly count.
inline constexpr double orthonormal = 2e-4;

/// In bohr. An orbital that is bound by 0.2 hartree or more has under 1e-10 of its weight beyond it.
inline constexpr double orbital_reach = 20;

/// The error of starting orbitals is that of their small basis, so their integrals need few digits.
inline constexpr double guess_tolerance = 1e-3;

/// Of an electrostatic potential's tolerance. The rest is for the digits of a cube file.
inline constexpr double potential_share = 0.95;

/// The electrons' potential at a nucleus is under this times Z^(4/3), as Thomas and Fermi found for heavy atoms.
inline constexpr double potential_at_nucleus = 1.8;

}  // namespace molecule

}  // namespace greenleaf::internal::tuning
