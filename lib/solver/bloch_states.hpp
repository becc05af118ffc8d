#pragma once

#include "operator/drive/complex_fields.hpp"
#include "solver/bound_states.hpp"

namespace greenleaf::internal::solver {

/// The lowest states of -Δ/2 + V that have the Bloch phases of `space`, all of whose axes must be periodic. The
/// functions are all real parts, and then all imaginary ones. Throws `ToleranceError` if they do not converge.
BoundStates solve_bloch_states(const SpacePtr& space, const Source& potential, const BoundStateOptions& options,
                               Context& context);

}  // namespace greenleaf::internal::solver
