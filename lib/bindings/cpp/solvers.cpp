#include "bindings/cpp/access.hpp"
#include "facade/bound_states.hpp"
#include "facade/dielectric.hpp"
#include "greenleaf/bound_states.hpp"
#include "greenleaf/dielectric.hpp"
#include "greenleaf/waves.hpp"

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

template <int D>
std::vector<BlochState<D>> bloch_states(const Space<D>& space, const std::type_identity_t<Source<D>>& potential,
                                        const BoundStateOptions& options, const Execution& execution) {
    const facade::BoundStates found =
        facade::bloch_states(Access::data(space), *Access::data(potential), options, execution);
    std::vector<BlochState<D>> states;
    for (const internal::ComplexField& state : facade::paired(found.functions))
        states.push_back(
            {found.energies[states.size()], internal::as_complex<D>(state), found.energy_errors[states.size()]});
    return states;
}

template <int D>
Scattering<D> scatter(const Space<D>& space, const std::type_identity_t<Scatterer<D>>& scatterer,
                      const Execution& execution) {
    const auto recipe_of = [](const std::optional<Source<D>>& source) {
        return source ? Access::data(*source) : nullptr;
    };
    facade::ScatteringSpec spec{scatterer.wavenumber, recipe_of(scatterer.contrast), recipe_of(scatterer.source)};
    if (scatterer.incident) spec.incident = internal::as_vector<D>(*scatterer.incident);
    spec.directions = internal::as_vectors<D>(scatterer.far_field);
    const internal::ScatteringOutcome done = facade::scatter(Access::data(space), spec, execution);
    return {internal::as_complex<D>(done.result),
            done.far_field,
            done.far_field_error,
            done.cross_section,
            done.cross_section_error,
            done.n_steps};
}

GREENLEAF_FUNCTION(bloch_states)
GREENLEAF_FUNCTION(scatter)
GREENLEAF_OVERLOAD(bound_states, FindStates)
GREENLEAF_FUNCTION(solve_dielectric)

}  // namespace greenleaf
