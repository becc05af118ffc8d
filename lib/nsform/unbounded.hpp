#pragma once

#include "nsform/budget.hpp"

namespace greenleaf::detail {

/// `solve_form` for a kernel that acts on minus the source's Laplacian: the fractional Laplacian. The source is
/// resolved the more tightly the finer the scale, and one that is too rough gets a `ToleranceError`.
Solution solve_after_laplacian(const SpacePtr& space, const OperatorForm& form, const Response& response,
                               const Source& source, Context& context, int n_repeats, double share);

}  // namespace greenleaf::detail
