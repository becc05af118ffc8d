#pragma once

#include "operator/drive/budget.hpp"

namespace greenleaf::internal::operators {

/// `solve_form` for a kernel that acts on minus the source's Laplacian: the fractional Laplacian. The source is
/// resolved the more tightly the finer the scale, and one that is too rough gets a `ToleranceError`.
Solution solve_after_laplacian(const SpacePtr& space, const OperatorForm& form, const OperatorGain& gain,
                               const Source& source, Context& context, double share);

}  // namespace greenleaf::internal::operators
