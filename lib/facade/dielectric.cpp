#include "facade/dielectric.hpp"

#include <tuple>
#include "facade/input_errors.hpp"
#include "facade/molecules.hpp"
#include "function/error/spills.hpp"
#include "function/limits.hpp"
#include "greenleaf/errors.hpp"
#include "operator/drive/complex_fields.hpp"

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

DielectricParts solve_dielectric_on_parts(const SpacePtr& space, const DielectricSpec& spec,
                                          std::span<const RecipePtr> parts, const Call& call) {
    if (spec.boltzmann && parts.size() > 1)
        throw InputError(R"(ions: Boltzmann's take a real source; give one, or "linear" ions)");
    DielectricParts all;
    for (const RecipePtr& part : parts) {
        const DielectricOutcome own = facade::solve_dielectric(space, spec, *part, call);
        all.sources.push_back(own.source);
        all.results.push_back(own.result);
        all.gradients.insert(all.gradients.end(), own.gradient.begin(), own.gradient.end());
        all.reaction_energy += own.reaction_energy;
        all.reaction_energy_error += own.reaction_energy_error;
        all.n_steps += own.n_steps;
        all.n_applications += own.n_applications;
        all.mean_removed = all.mean_removed || own.mean_removed;
    }
    if (parts.size() > 1)
        std::tie(all.results[0], all.results[1]) = std::tuple_cat(under_one_ledger({all.results[0], all.results[1]}));
    return all;
}

}  // namespace greenleaf::internal::facade
