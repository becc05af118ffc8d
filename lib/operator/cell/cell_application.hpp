#pragma once

#include "operator/drive/convolution.hpp"
#include "operator/drive/workspace.hpp"

namespace greenleaf::internal::operators {

/// `apply_operator` for a brick that is sheared, and an operator with one input and at most one derivative.
Solution apply_in_cell(const SpacePtr& space, const Workspace& workspace, const Source& source, Context& context);

}  // namespace greenleaf::internal::operators
