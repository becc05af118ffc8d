#pragma once

#include "function/field.hpp"
#include "function/sources/point_charges.hpp"
#include "function/sources/prepared.hpp"

namespace greenleaf::internal::operators {

/// A warning if two of the `points` lie in one place, where the potential that each feels from the other is infinite.
Warnings on_coincidences(const PointCharges& points, const Geometry& domain, Context& context);

}  // namespace greenleaf::internal::operators
