#pragma once

#include "operator/drive/workspace.hpp"
#include "operator/stage/stage.hpp"

namespace greenleaf::internal::operators {

/// The stage that applies Gaussian `terms` in any geometry. `workspace` must outlive it.
Stage stage_of_terms(const Workspace& workspace, Mixture terms, const Goal& goal);

// The stages of the kernels that oscillate, whose long range is a sum of waves on a uniform tree.

/// `precision` is that of the kernel's Gaussians.
Stage outgoing_stage(const Workspace& workspace, double precision, const Goal& goal);

/// Throws `ToleranceError`, with the cause, for a source that no band of waves can hold.
Stage propagator_stage(const Workspace& workspace, const Goal& goal);

/// Throws `ToleranceError`, with the number that would fit, if the box has too many wavelengths for the memory.
void require_room_for_waves(const OutgoingKernel& kernel, const SpaceData& space);

}  // namespace greenleaf::internal::operators
