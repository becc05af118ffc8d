#pragma once

#include "operator/drive/workspace.hpp"
#include "operator/stage/stage.hpp"

namespace greenleaf::internal::operators {

/// The free propagator, which is waves alone. It throws `ToleranceError`, with the cause, for a source that no band of
/// waves can hold. `workspace` must outlive the stage.
Stage propagator_stage(const Workspace& workspace, const Goal& goal);

}  // namespace greenleaf::internal::operators
