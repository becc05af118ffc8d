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

/// A box is checked for noise only if its coefficients decay more slowly than by this factor. The check calls the
/// user's code again, and a box with fast decay is cheap to resolve anyway.
inline constexpr double slow_decay = 0.1;

/// Within `free_levels` of the arguments' leaves, noise stops refinement only if it is `large_noise` times the allowed
/// error. That many levels resolve a smooth map, although an argument's error at a point can be ten times the
/// tolerance.
inline constexpr int free_levels = 2;
inline constexpr double large_noise = 100;

}  // namespace maps

namespace molecule {

/// The fraction of the tolerance under which a Gaussian is dropped from a box, or a tail from the domain. Such losses
/// are not in the ledger, there are many of them, and in the max norm they peak together.
inline constexpr double negligible = 1e-3;

/// The fraction of the tolerance at which a box's density matrix is truncated. It is one loss, not a sum of many.
inline constexpr double rank_share = 1e-2;

/// The tolerance where the input itself is far less accurate: a minimal basis for starting orbitals, or, in hartree,
/// a grid that is too coarse for the cores but still good outside the molecule.
inline constexpr double rough_tolerance = 1e-3;

/// The potential of a coarse grid is resolved to this fraction of the grid's own error, which then dominates.
inline constexpr double share_of_grid_error = 0.1;

/// The electrons that a grid misses are put back as Gaussians of this exponent, a compromise between cores and tails.
inline constexpr double missed_exponent = 2;

/// A limit on input: the overlaps of orbitals may differ from the identity by this. Six decimals give 1e-5, and a wrong
/// convention 1e-3 or more, unless the functions that it gets wrong hardly count.
inline constexpr double orthonormal = 2e-4;

}  // namespace molecule

}  // namespace greenleaf::internal::tuning
