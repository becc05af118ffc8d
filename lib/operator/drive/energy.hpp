#pragma once

#include "function/field.hpp"

namespace greenleaf::internal::operators {

/// The integral of `source` times `result`, for an operator that may have removed the mean of both.
double inner_product(const Field& source, const Field& result, bool mean_removed);

/// Short waves can hold much of that `product` and next to nothing of the result, which then leaves them out. If they
/// could add more than the tolerance of `wanted` to it, this is the space in which to solve again; otherwise it is
/// null.
SpacePtr space_for_energy(const SpaceData& wanted, const Field& source, const Field& result, double product);

}  // namespace greenleaf::internal::operators
