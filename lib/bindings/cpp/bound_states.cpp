#include "greenleaf/bound_states.hpp"

#include "bindings/cpp/access.hpp"
#include "facade/bound_states.hpp"

namespace greenleaf {
namespace {

template <int D>
std::vector<BoundState<D>> as_states(const facade::BoundStates& found) {
    std::vector<BoundState<D>> states;
    for (std::size_t n = 0; n < found.functions.size(); ++n) {
        states.push_back({found.energies[n], as_function<D>(found.functions[n])});
    }
    return states;
}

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

template std::vector<BoundState<1>> bound_states(const Space<1>&, const Source<1>&, const BoundStateOptions&,
                                                 const Execution&);
template std::vector<BoundState<2>> bound_states(const Space<2>&, const Source<2>&, const BoundStateOptions&,
                                                 const Execution&);
template std::vector<BoundState<3>> bound_states(const Space<3>&, const Source<3>&, const BoundStateOptions&,
                                                 const Execution&);

}  // namespace greenleaf
