#pragma once

#include "operator/drive/workspace.hpp"
#include "operator/stage/stage.hpp"

namespace greenleaf::internal::operators {

/// The stage that applies Gaussian `terms` on a sheared brick. If the form acts on the Laplacian, this stage takes that
/// too, and works `spare_order` under the order of its inputs. `workspace` must outlive the stage.
Stage terms_in_cell(const Workspace& workspace, Mixture terms, const Goal& goal);

/// The stage that applies Gaussian `terms` in any geometry. `workspace` must outlive it.
Stage stage_of_terms(const Workspace& workspace, Mixture terms, const Goal& goal);

/// The size of the slowest waves of the result, which is far cheaper to find than a pilot run in a sheared brick. It is
/// zero where they say nothing.
double size_of_slow_waves(const Workspace& workspace, const Fields& sources, Context& context);

}  // namespace greenleaf::internal::operators
