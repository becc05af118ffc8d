#include "facade/bound_states.hpp"

#include <array>
#include <utility>

#include "solver/bound_states.hpp"

namespace greenleaf::internal::facade {
namespace {

BoundStates states_of(Spectrum spectrum, const Warnings& warnings) {
    for (Field& state : spectrum.states) state = with_warnings(std::move(state), warnings);
    return {std::move(spectrum.energies), std::move(spectrum.states), spectrum.n_steps};
}

}  // namespace

int most_bound_states() {
    return most_states;
}

void require_space_for_nuclei(const SpaceData& space) {
    check_nuclei(std::array{PointCharge{}}, space.geometry);
}

BoundStates bound_states(const SpacePtr& space, const Recipe& potential, const BoundStateOptions& options,
                         const Call& call) {
    Context& context = call.context_for(*space);
    const Prepared prepared = prepare_in_same_space(space, potential, context);
    return states_of(solve_bound_states(space, {{}, &prepared.source}, options, context), prepared.warnings);
}

BoundStates bound_states(const SpacePtr& space, std::span<const Nucleus> nuclei, const BoundStateOptions& options,
                         const Call& call) {
    std::vector<PointCharge> charges;
    for (const Nucleus& nucleus : nuclei) charges.push_back({nucleus.charge, nucleus.at});
    check_nuclei(charges, space->geometry);
    return states_of(solve_bound_states(space, {charges}, options, call.context_for(*space)), {});
}

}  // namespace greenleaf::internal::facade
