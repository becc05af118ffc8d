#include "facade/dielectric.hpp"

#include "facade/input_errors.hpp"
#include "facade/molecules.hpp"
#include "function/error/spills.hpp"
#include "function/limits.hpp"
#include "greenleaf/errors.hpp"

namespace greenleaf::internal::facade {

DielectricOutcome solve_dielectric(const SpacePtr& space, const DielectricSpec& spec, const Recipe& source,
                                   const Call& call) {
    if (space->accuracy.norm == Norm::h1)
        throw InputError("norm: h1 is only for projection; an operator takes l2 or max");
    if (space->geometry.has_phases()) throw InputError("domain: a dielectric is real, and takes no Bloch's phases");
    require_in_range(true, "scale", spec.scale, "finite");
    Context& context = call.context_for(*space);
    const SpacePtr wanted = call.wanted_in(space);
    Prepared caveats;
    const auto source_of = [&](const Recipe& recipe) {
        require_member(*space, recipe);
        const Prepared prepared = prepare(wanted, recipe, context);
        add_caveats(caveats, prepared);
        return prepared.source;
    };
    const DielectricProblem problem{
        source_of(*spec.permittivity),
        spec.screening ? std::optional(source_of(*as_screening(spec.screening))) : std::nullopt,
        spec.boltzmann,
        spec.scale,
        source_of(source),
        spec.with_gradient};
    DielectricOutcome outcome = solver::solve_dielectric(wanted, problem, context);
    outcome.result.cuts.at_free_walls = n_open_axes(space->geometry) > 0;
    if (!spills_of(problem.source, outcome.source, context).empty()) {
        // What a wall cuts off is taken to be the same fraction of the result as it would be in a vacuum.
        const double in_vacuum = Convolution(wanted, {"poisson"}).expected_size(outcome.source, context);
        const double scale = in_vacuum > 0 ? outcome.result.accounting->size / in_vacuum : 1;
        count_spills({wanted, {"poisson", {}, scale}}, {&problem.source, 1}, {&outcome.source, 1}, {&outcome.result, 1},
                     context);
    }
    for (Field* field : {&outcome.source, &outcome.result}) *field = in_space(space, with_caveats(*field, caveats));
    for (Field& slope : outcome.gradient) slope = in_space(space, with_warnings(slope, outcome.result.warnings));
    return outcome;
}

}  // namespace greenleaf::internal::facade
