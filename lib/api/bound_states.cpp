#include "greenleaf/bound_states.hpp"

#include "api/access.hpp"
#include "api/recipe.hpp"
#include "function/decompose.hpp"
#include "solver/bound_states.hpp"

namespace greenleaf {
namespace {

using detail::Access;

template <int D>
std::vector<BoundState<D>> as_states(const detail::Spectrum& spectrum, const detail::Recipe::Warnings& warnings) {
    std::vector<BoundState<D>> states;
    for (std::size_t n = 0; n < spectrum.states.size(); ++n) {
        states.push_back(
            {spectrum.energies[n], detail::as_function<D>(detail::with_warnings(spectrum.states[n], warnings))});
    }
    return states;
}

}  // namespace

template <int D>
std::vector<BoundState<D>> bound_states(const Space<D>& space, const std::type_identity_t<Source<D>>& potential,
                                        const BoundStateOptions& options, const Execution& execution) {
    detail::Call call(execution);
    const detail::SpacePtr& data = Access::data(space);
    const detail::Recipe& recipe = *Access::data(potential);
    if (recipe.space) detail::require_same_space(*data, *recipe.space);
    detail::Recipe::Warnings warnings;
    detail::Source source = recipe.prepare(data, call.context, warnings);
    // A product is tied to one order, and the solver works at several.
    if (std::holds_alternative<detail::ProductSource>(source)) source = detail::decompose(data, source, call.context);
    return as_states<D>(detail::solve_bound_states(data, {{}, &source}, options, call.context), warnings);
}

std::vector<BoundState<3>> bound_states(const Space<3>& space, const std::vector<Nucleus>& nuclei,
                                        const BoundStateOptions& options, const Execution& execution) {
    detail::Call call(execution);
    std::vector<detail::PointCharge> charges;
    charges.reserve(nuclei.size());
    for (const Nucleus& nucleus : nuclei) charges.push_back({nucleus.charge, nucleus.at});
    detail::check_nuclei(charges, Access::data(space)->geometry);
    return as_states<3>(detail::solve_bound_states(Access::data(space), {charges}, options, call.context), {});
}

template std::vector<BoundState<1>> bound_states(const Space<1>&, const Source<1>&, const BoundStateOptions&,
                                                 const Execution&);
template std::vector<BoundState<2>> bound_states(const Space<2>&, const Source<2>&, const BoundStateOptions&,
                                                 const Execution&);
template std::vector<BoundState<3>> bound_states(const Space<3>&, const Source<3>&, const BoundStateOptions&,
                                                 const Execution&);

}  // namespace greenleaf
