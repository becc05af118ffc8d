#pragma once

#include <span>

#include "facade/sources.hpp"
#include "solver/bound_states.hpp"

namespace greenleaf::internal::facade {

inline int most_bound_states() {
    return most_states;
}

/// Throws `InputError` unless `space` is 3D with free walls.
void require_space_for_nuclei(const SpaceData& space);

/// The lowest states of -Δ/2 + V.
BoundStates bound_states(const SpacePtr& space, const Recipe& potential, const BoundStateOptions& options,
                         const Call& call);
BoundStates bound_states(const SpacePtr& space, std::span<const Nucleus> nuclei, const BoundStateOptions& options,
                         const Call& call);

/// Those with the space's Bloch phases. The functions are all real parts, and then all imaginary ones.
BoundStates bloch_states(const SpacePtr& space, const Recipe& potential, const BoundStateOptions& options,
                         const Call& call);

}  // namespace greenleaf::internal::facade
