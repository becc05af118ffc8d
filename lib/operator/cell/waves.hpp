#pragma once

#include <vector>

#include "operator/cell/split.hpp"
#include "tasks/context.hpp"

namespace greenleaf::internal::operators {

/// The wide terms of `split` on `source`, for each coupling of `form`, on all boxes of the split's level. They are a
/// sum over the reciprocal lattice. A constant is left out, unless the cell is a slab.
std::vector<Field> apply_wide_terms(const OperatorForm& form, const KernelSplit& split, const Field& source,
                                    Context& context);

}  // namespace greenleaf::internal::operators
