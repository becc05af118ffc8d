#include "bindings/cpp/access.hpp"
#include "facade/bound_states.hpp"
#include "facade/dielectric.hpp"
#include "greenleaf/bound_states.hpp"
#include "greenleaf/dielectric.hpp"

namespace greenleaf {
namespace {

template <int D>
std::vector<BoundState<D>> as_states(const facade::BoundStates& found) {
    std::vector<BoundState<D>> states;
    for (std::size_t n = 0; n < found.functions.size(); ++n) {
        states.push_back({found.energies[n], as_function<D>(found.functions[n]), found.energy_errors[n]});
    }
    return states;
}

template <int D>
using FindStates = std::vector<BoundState<D>>(const Space<D>&, const Source<D>&, const BoundStateOptions&,
                                              const Execution&);

}  // namespace

template <int D>
std::vector<BoundState<D>> bound_states(const Space<D>& space, const std::type_identity_t<Source<D>>& potential,
                                        const BoundStateOptions& options, const Execution& execution) {
    return as_states<D>(facade::bound_states(Access::data(space), *Access::data(potential), options, execution));
}

std::vector<BoundState<3>> bound_states(const Space<3>& space, const std::vector<Nucleus>& nuclei,
                                        const BoundStateOptions& options, const Execution& execution) {
    return as_states<3>(facade::bound_states(Access::data(space), nuclei, options, execution));
}

template <int D>
DielectricSolution<D> solve_dielectric(const Space<D>& space, const std::type_identity_t<Dielectric<D>>& medium,
                                       const std::type_identity_t<Source<D>>& source, const Execution& execution) {
    const facade::DielectricSpec spec{Access::data(medium.permittivity),
                                      medium.screening ? Access::data(*medium.screening) : nullptr,
                                      medium.ions == Ions::boltzmann, medium.scale, medium.with_gradient};
    const internal::DielectricOutcome done =
        facade::solve_dielectric(Access::data(space), spec, *Access::data(source), execution);
    return {as_function<D>(done.result), done.reaction_energy,       done.n_steps,
            done.mean_removed,           done.reaction_energy_error, as_functions<D>(done.gradient)};
}

GREENLEAF_OVERLOAD(bound_states, FindStates)
GREENLEAF_FUNCTION(solve_dielectric)

}  // namespace greenleaf
