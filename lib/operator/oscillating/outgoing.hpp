#pragma once

#include "operator/drive/workspace.hpp"
#include "operator/stage/stage.hpp"

namespace greenleaf::internal::operators {

/// The outgoing kernel, as Gaussians of this `precision` and a band of waves. `workspace` must outlive the stage.
Stage outgoing_stage(const Workspace& workspace, double precision, const Goal& goal);

/// Throws `ToleranceError`, with the number that would fit, if the box has too many wavelengths for the memory.
void require_room_for_waves(const OutgoingKernel& kernel, const SpaceData& space);

}  // namespace greenleaf::internal::operators
