#pragma once

namespace greenleaf::internal::tuning {

/// Sets of functions.
namespace sets {

/// The fraction of a source's tail that counts in its integral against two functions. The tail is orthogonal to the
/// polynomials, so it meets only the fast part of their product. With this value, integrals over poles and cusps stay
/// under a tenth of their allowed error.
inline constexpr double tail_in_integrals = 0.1;

}  // namespace sets

/// Pointwise maps, whose boxes are not refined below the noise that they inherit from their arguments.
namespace maps {

/// Within `free_levels` of the arguments' leaves, noise stops refinement only if it is `large_noise` times the allowed
/// error. That many levels resolve a smooth map, although an argument's error at a point can be ten times the
/// tolerance.
inline constexpr int free_levels = 2;
inline constexpr double large_noise = 100;

}  // namespace maps

/// What the samples on a grid reveal about the function behind them. These numbers decide warnings, and the estimate
/// of a potential from a coarse cube, but no function's values.
namespace grids {

/// The interpolation error for each unit of the spline coefficients' 16th differences, which show what lies near the
/// Nyquist frequency, and of their 6th differences at an end. Both are fitted to the true errors of Gaussians, cusps
/// and truncated Gaussians on 6 to 192 samples.
inline constexpr double rough_error = 3e-7;
inline constexpr double end_error = 0.005;

/// The aliased fraction of the error is (flatness / `flatness_of_cusp`)^`aliasing_power`. That is fitted to the
/// potentials of cusps, whose error is all aliased, and of Gaussians, whose error hardly is.
inline constexpr double flatness_of_cusp = 0.9;
inline constexpr int aliasing_power = 6;

/// Samples on a grid's faces suggest a crystal if they exceed `large_on_faces` of the typical sample; a molecule in a
/// tight box has a twentieth. A grid that starts at the origin comes from a periodic program, so there
/// `small_on_faces` suffices.
inline constexpr double large_on_faces = 0.25;
inline constexpr double small_on_faces = 0.02;

/// A crystal's samples may be this many times rougher across the faces than beside them. Where they are large, a barely
/// resolved atom on the face gives about 4 and a kink 20 or more. Where they are small, overlapping tails give under 2.
inline constexpr double rougher_if_large = 8;
inline constexpr double rougher_if_small = 2.5;

}  // namespace grids

namespace molecule {

/// The fraction of the tolerance under which a Gaussian is dropped from a box, or a tail from the domain. Such losses
/// are not in the ledger, there are many of them, and in the max norm they peak together.
inline constexpr double screening = 1e-3;

/// The fraction of the tolerance at which a box's density matrix is truncated. It is one loss, not a sum of many,
/// so it can exceed `screening`, which would make benzene's potential 4% slower.
inline constexpr double rank_share = 1e-2;

/// The tolerance where the input itself is far less accurate: a minimal basis for starting orbitals, or, in hartree,
/// a grid that is too coarse for the cores but still good outside the molecule.
inline constexpr double rough_tolerance = 1e-3;

/// The electrons that a grid misses are put back as Gaussians of this exponent, a compromise between cores and tails.
inline constexpr double missed_exponent = 2;

/// A nucleus within this fraction of the box's side from a middle plane straddles it on the ten levels of its core.
inline constexpr double on_plane = 1e-3;

/// A limit on input: the overlaps of orbitals may differ from the identity by this. Six decimals give 1e-5, and a wrong
/// convention 1e-3 or more, unless the functions that it gets wrong hardly count.
inline constexpr double orthonormal = 2e-4;

}  // namespace molecule

}  // namespace greenleaf::internal::tuning
