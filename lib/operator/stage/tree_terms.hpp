#pragma once

#include "operator/drive/workspace.hpp"
#include "operator/stage/stage.hpp"

namespace greenleaf::internal::operators {

/// The stage that sweeps Gaussian `terms` over the tree, once for each coupling of the workspace's form. The box must
/// not be sheared, and `workspace` must outlive the stage.
Stage terms_on_tree(const Workspace& workspace, Mixture terms, const Goal& goal);

}  // namespace greenleaf::internal::operators
