#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "function/field.hpp"
#include "tasks/context.hpp"

// Between the user's frame and that of a cell's brick. In a box they are the same.

namespace greenleaf::internal::function {

/// The values at points of the user's. Throws `InputError` for one that the domain does not hold.
std::vector<double> evaluate_given(const Field& field, std::span<const Vector> points, Context& context);

/// The derivative along x, y or z.
Field cartesian_derivative(const Field& field, int axis, Context& context);

/// Vector fields, one after the other, from their components along the brick's axes to those along x, y and z.
std::vector<Field> cartesian_components(std::vector<Field> fields, Context& context);

/// Throws `InputError`, which says that `what` needs one, unless the engine's box is one that the user could give.
void require_upright(const Geometry& geometry, std::string_view what);

}  // namespace greenleaf::internal::function
