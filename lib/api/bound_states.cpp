#include "greenleaf/bound_states.hpp"

#include "api/access.hpp"
#include "api/recipe.hpp"
#include "function/refinement/decompose.hpp"
#include "solver/bound_states.hpp"

namespace greenleaf {
namespace {

using internal::Access;

template <int D>
std::vector<BoundState<D>> as_states(const internal::Spectrum& spectrum, const internal::Recipe::Warnings& warnings) {
    std::vector<BoundState<D>> states;
    for (std::size_t n = 0; n < spectrum.states.size(); ++n) {
        states.push_back(
            {spectrum.energies[n], internal::as_function<D>(internal::with_warnings(spectrum.states[n], warnings))});
    }
    return states;
}

}  // namespace

template <int D>
std::vector<BoundState<D>> bound_states(const Space<D>& space, const std::type_identity_t<Source<D>>& potential,
                                        const BoundStateOptions& options, const Execution& execution) {
    internal::Call call(execution);
    const internal::SpacePtr& data = Access::data(space);
    const internal::Recipe& recipe = *Access::data(potential);
    if (recipe.space) internal::require_same_space(*data, *recipe.space);
    internal::Recipe::Warnings warnings;
    internal::Source source = recipe.prepare(data, call.context, warnings);
    // A product is tied to one order, and the solver works at several.
    if (std::holds_alternative<internal::ProductSource>(source))
        source = internal::decompose(data, source, call.context);
    return as_states<D>(internal::solve_bound_states(data, {{}, &source}, options, call.context), warnings);
}

std::vector<BoundState<3>> bound_states(const Space<3>& space, const std::vector<Nucleus>& nuclei,
                                        const BoundStateOptions& options, const Execution& execution) {
    internal::Call call(execution);
    std::vector<internal::PointCharge> charges;
    charges.reserve(nuclei.size());
    for (const Nucleus& nucleus : nuclei) charges.push_back({nucleus.charge, nucleus.at});
    internal::check_nuclei(charges, Access::data(space)->geometry);
    return as_states<3>(internal::solve_bound_states(Access::data(space), {charges}, options, call.context), {});
}

template std::vector<BoundState<1>> bound_states(const Space<1>&, const Source<1>&, const BoundStateOptions&,
                                                 const Execution&);
template std::vector<BoundState<2>> bound_states(const Space<2>&, const Source<2>&, const BoundStateOptions&,
                                                 const Execution&);
template std::vector<BoundState<3>> bound_states(const Space<3>&, const Source<3>&, const BoundStateOptions&,
                                                 const Execution&);

}  // namespace greenleaf
