#include "facade/bound_states.hpp"

#include <fmt/format.h>

#include <cmath>

#include "function/limits.hpp"
#include "greenleaf/errors.hpp"
#include "solver/bloch_states.hpp"

namespace greenleaf::internal::facade {
namespace {

BoundStates states_in(const SpacePtr& space, const Potential& potential, const BoundStateOptions& options,
                      const Warnings& warnings, const Call& call, bool is_complex = false) {
    require_in_range(options.n_states >= 1 && options.n_states <= most_states, "n_states", options.n_states,
                     fmt::format("from 1 to {}", most_states));
    require_in_range(options.max_steps >= 1, "max_steps", options.max_steps, "at least 1");
    if (!is_complex && space->geometry.has_phases())
        throw InputError("with Bloch's phases the states are complex; use bloch_states");
    Context& context = call.context_for(*space);
    BoundStates states = is_complex
                             ? solve_bloch_states(call.wanted_in(space), std::get<Source>(potential), options, context)
                             : solve_bound_states(call.wanted_in(space), potential, options, context);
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

BoundStates bloch_states(const SpacePtr& space, const Recipe& potential, const BoundStateOptions& options,
                         const Call& call) {
    for (int axis = 0; axis < space->geometry.dimension(); ++axis) {
        if (space->geometry.walls(axis) != Boundary::periodic)
            throw InputError("Bloch's states need all axes periodic; give a slab or a wire a cell with vacuum");
    }
    require_member(*space, potential);
    const Prepared prepared = prepare(call.wanted_in(space), potential, call.context_for(*space));
    return states_in(space, prepared.source, options, prepared.warnings, call, true);
}

}  // namespace greenleaf::internal::facade
