#pragma once

#include "function/field.hpp"
#include "tasks/context.hpp"

namespace greenleaf::internal::function {

/// The 1D domain of a planar average. The planes are spanned by all axes, or cell vectors, other than `axis`, and the
/// coordinate is the height along their normal. Throws `InputError` for an axis out of range, or for planes that cut
/// the bricks at a slant.
Geometry line_across(const Geometry& geometry, int axis);

/// The exact mean of `field` over each of those planes, as a function on that line.
Field plane_average(const Field& field, int axis, Context& context);

}  // namespace greenleaf::internal::function
