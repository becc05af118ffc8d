#pragma once

#include "operator/drive/operands.hpp"

namespace greenleaf::internal::operators {

/// What the errors of a function on `space` cost under `form`, which acts on its Laplacian.
CostModel cost_under_laplacian(const OperatorForm& form, const SpaceData& space);

/// The source itself, resolved so that a Laplacian can be taken later. The arguments must outlive the result.
std::unique_ptr<Operands> smooth_operand(const Workspace& workspace, const Source& source, Context& context);

}  // namespace greenleaf::internal::operators
