#include "greenleaf/dielectric.hpp"

#include "bindings/cpp/access.hpp"
#include "facade/dielectric.hpp"

namespace greenleaf {

template <int D>
DielectricSolution<D> solve_dielectric(const Space<D>& space, const std::type_identity_t<Dielectric<D>>& medium,
                                       const std::type_identity_t<Source<D>>& source, const Execution& execution) {
    const facade::DielectricSpec spec{Access::data(medium.permittivity),
                                      medium.screening ? Access::data(*medium.screening) : nullptr,
                                      medium.ions == Ions::boltzmann, medium.scale, medium.with_gradient};
    const internal::DielectricOutcome done =
        facade::solve_dielectric(Access::data(space), spec, *Access::data(source), execution);
    DielectricSolution<D> solution{as_function<D>(done.result), done.reaction_energy, done.n_steps, done.mean_removed,
                                   done.reaction_energy_error};
    for (const auto& slope : done.gradient) solution.gradient.push_back(as_function<D>(slope));
    return solution;
}

template DielectricSolution<1> solve_dielectric(const Space<1>&, const Dielectric<1>&, const Source<1>&,
                                                const Execution&);
template DielectricSolution<2> solve_dielectric(const Space<2>&, const Dielectric<2>&, const Source<2>&,
                                                const Execution&);
template DielectricSolution<3> solve_dielectric(const Space<3>&, const Dielectric<3>&, const Source<3>&,
                                                const Execution&);

}  // namespace greenleaf
