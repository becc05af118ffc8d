#include "facade/dielectric.hpp"

#include "function/cells/frames.hpp"
#include "function/limits.hpp"
#include "greenleaf/errors.hpp"

namespace greenleaf::internal::facade {

DielectricOutcome solve_dielectric(const SpacePtr& space, const DielectricSpec& spec, const Recipe& source,
                                   const Call& call) {
    if (space->accuracy.norm == Norm::h1)
        throw InputError("norm: h1 is only for projection; an operator takes l2 or max");
    require_upright(space->geometry, "a dielectric");
    require_in_range(true, "scale", spec.scale, "finite");
    Context& context = call.context_for(*space);
    const SpacePtr wanted = call.wanted_in(space);
    Warnings warnings;
    const auto source_of = [&](const Recipe& recipe) {
        require_member(*space, recipe);
        const Prepared prepared = prepare(wanted, recipe, context);
        add_warnings(warnings, prepared.warnings);
        return prepared.source;
    };
    const DielectricProblem problem{source_of(*spec.permittivity),
                                    spec.screening ? std::optional(source_of(*spec.screening)) : std::nullopt,
                                    spec.boltzmann,
                                    spec.scale,
                                    source_of(source),
                                    spec.with_gradient};
    DielectricOutcome outcome = solver::solve_dielectric(wanted, problem, context);
    for (Field* field : {&outcome.source, &outcome.result}) *field = in_space(space, with_warnings(*field, warnings));
    for (Field& slope : outcome.gradient) slope = in_space(space, with_warnings(slope, outcome.result.warnings));
    return outcome;
}

}  // namespace greenleaf::internal::facade
