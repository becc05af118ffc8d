#pragma once

#include <array>
#include <memory>

#include "operator/drive/convolution.hpp"

namespace greenleaf::internal::operators {

/// For each axis of the box and each end: the result's value on a Dirichlet wall, or its outward slope on a Neumann
/// wall. Null is zero.
using WallData = std::array<std::array<std::shared_ptr<const SampledSource>, 2>, 3>;

/// The axis of the box that has the walls which the user gave for `given_axis`. They differ only in a cell.
int axis_of_wall(const Geometry& geometry, int given_axis);

/// `convolution` must have a `mu`. Throws `InputError` if slopes must balance the source, and do not.
Solution solve_with_walls(const Convolution& convolution, const Source& source, const WallData& data, Context& context);

}  // namespace greenleaf::internal::operators
