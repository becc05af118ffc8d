#include "facade/bound_states.hpp"

#include <fmt/format.h>

#include <cmath>

#include "function/limits.hpp"
#include "greenleaf/errors.hpp"

namespace greenleaf::internal::facade {
namespace {

BoundStates states_in(const SpacePtr& space, const Potential& potential, const BoundStateOptions& options,
                      const Warnings& warnings, const Call& call) {
    require_in_range(options.n_states >= 1 && options.n_states <= most_states, "n_states", options.n_states,
                     fmt::format("from 1 to {}", most_states));
    require_in_range(options.max_steps >= 1, "max_steps", options.max_steps, "at least 1");
    BoundStates states = solve_bound_states(call.wanted_in(space), potential, options, call.context_for(*space));
    for (Field& state : states.functions) state = in_space(space, with_warnings(state, warnings));
    return states;
}

}  // namespace

void require_space_for_nuclei(const SpaceData& space) {
    if (space.geometry.dimension() != 3 || space.geometry.given_walls() != Walls{})
        throw InputError("nuclei need 3 dimensions and free walls; elsewhere give the potential as a formula");
}

BoundStates bound_states(const SpacePtr& space, const Recipe& potential, const BoundStateOptions& options,
                         const Call& call) {
    require_member(*space, potential);
    const Prepared prepared = prepare(call.wanted_in(space), potential, call.context_for(*space));
    return states_in(space, prepared.source, options, prepared.warnings, call);
}

BoundStates bound_states(const SpacePtr& space, std::span<const Nucleus> nuclei, const BoundStateOptions& options,
                         const Call& call) {
    require_space_for_nuclei(*space);
    if (nuclei.empty()) throw InputError("nuclei: the list is empty; give at least one nucleus");
    for (std::size_t n = 0; n < nuclei.size(); ++n) {
        const auto& [charge, at] = nuclei[n];
        if (std::isfinite(charge + at[0] + at[1] + at[2])) continue;
        throw InputError(fmt::format("nuclei[{}]: found the charge {} at {}; give finite numbers", n, charge,
                                     space->geometry.describe_given(at)));
    }
    return states_in(space, nuclei, options, {}, call);
}

}  // namespace greenleaf::internal::facade
