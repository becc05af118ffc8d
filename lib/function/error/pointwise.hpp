#pragma once

#include "function/field.hpp"
#include "tree/cost_model.hpp"

namespace greenleaf::internal::function {

/// Adds to each leaf's error in `result` that of `source` in the same place, and the details that `source` has inside
/// the leaf, each times the gain of its level. The source's own errors are left out unless `with_own_errors`.
void inherit_errors(Family& result, const Family& source, const Geometry& geometry, const PerLevel& gains,
                    bool with_own_errors);

/// The estimated absolute error of the value at `point`. `field` must have an accounting. Throws `InputError` for a
/// point outside the box.
double error_at(const Field& field, const Vector& point);

}  // namespace greenleaf::internal::function
