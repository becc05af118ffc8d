#include "facade/bound_states.hpp"

#include <array>
#include <utility>

#include "function/cells/frames.hpp"
#include "solver/bound_states.hpp"

namespace greenleaf::internal::facade {
namespace {

BoundStates states_of(const SpacePtr& space, Spectrum spectrum, const Warnings& warnings) {
    for (Field& state : spectrum.states) state = in_space(space, with_warnings(state, warnings));
    return {std::move(spectrum.energies), std::move(spectrum.states), spectrum.n_steps};
}

}  // namespace

int most_bound_states() {
    return most_states;
}

void require_space_for_nuclei(const SpaceData& space) {
    require_upright(space.geometry, "bound states");
    check_nuclei(std::array{PointCharge{}}, space.geometry);
}

BoundStates bound_states(const SpacePtr& space, const Recipe& potential, const BoundStateOptions& options,
                         const Call& call) {
    require_upright(space->geometry, "bound states");
    Context& context = call.context_for(*space);
    const SpacePtr wanted = call.wanted_in(space);
    require_member(*space, potential);
    Prepared prepared = prepare(wanted, potential, context);
    if (auto* field = std::get_if<Field>(&prepared.source)) field->space = wanted;
    return states_of(space, solve_bound_states(wanted, {{}, &prepared.source}, options, context), prepared.warnings);
}

BoundStates bound_states(const SpacePtr& space, std::span<const Nucleus> nuclei, const BoundStateOptions& options,
                         const Call& call) {
    require_upright(space->geometry, "bound states");
    std::vector<PointCharge> charges;
    for (const Nucleus& nucleus : nuclei) charges.push_back({nucleus.charge, nucleus.at});
    check_nuclei(charges, space->geometry);
    return states_of(space, solve_bound_states(call.wanted_in(space), {charges}, options, call.context_for(*space)),
                     {});
}

}  // namespace greenleaf::internal::facade
