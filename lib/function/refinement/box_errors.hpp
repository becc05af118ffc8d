#pragma once

#include <span>

#include "function/refinement/calculator.hpp"

namespace greenleaf::internal::function {

// The `finish_` functions set a draft's Legendre coefficients and estimate each box's errors. A cube is a box's full
// tensor of `order` samples or coefficients along each axis.
// They throw `InputError` if the function is too large to square.

/// This one takes exact coefficients from the draft's cubes.
void finish_from_coefficients(const SpaceData& space, int order, Draft& draft);

/// These take the whole cube of coefficients that the Gauss rule gave, with the modes first. Floats are in units of
/// `unit`.
void finish_from_cube(const SpaceData& space, int order, std::span<const Lanes> cube, Draft& draft);
void finish_from_cube(const SpaceData& space, int order, std::span<const SingleLanes> cube, double unit, Draft& draft);

/// This one takes values at the nodes of the Gauss rule.
void finish_from_values(const SpaceData& space, int order, const Block& values, Draft& draft);

/// The same in 3D, in two steps: along y and z on each plane of the draft's cubes, and then along x.
void transform_plane(int order, Draft& draft, int plane);
void finish_from_planes(const SpaceData& space, int order, Draft& draft);

/// Fills `entries` with the draft's cubes, side by side, from their entry `first` on.
void interleave(const Draft& draft, std::size_t first, std::span<Lanes> entries);

}  // namespace greenleaf::internal::function
