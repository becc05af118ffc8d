#pragma once

#include <span>
#include <vector>

#include "function/sources/gaussian_source.hpp"
#include "operator/points/at_points.hpp"

namespace greenleaf::internal::operators {

/// At this many times the inverse root of its exponent, a Gaussian has fallen under rounding.
inline constexpr double gaussian_reach = 6.2;

/// Adds `factor` times most of `bumps` to one `component` of the problem's points, and returns the others. Gaussians of
/// one width are points under a blurred kernel, which unlike a tree costs no more for narrow ones. Those that are few,
/// or that a wall cuts, are left.
std::vector<Bump> take_as_points(std::span<const Bump> bumps, double factor, std::size_t component,
                                 PointProblem& problem);

}  // namespace greenleaf::internal::operators
