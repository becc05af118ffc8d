#include "facade/solvation.hpp"

#include <fmt/format.h>

#include "chemistry/solvation.hpp"
#include "facade/molecules.hpp"
#include "formats/text.hpp"
#include "function/limits.hpp"
#include "greenleaf/errors.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::facade {

Solvent solvent_named(std::string_view name) {
    std::string known;
    for (const NamedSolvent& solvent : named_solvents()) {
        if (solvent.name == lower_case(trim(name))) return {solvent.permittivity};
        known += fmt::format("{}, ", solvent.name);
    }
    throw InputError(fmt::format("{} is not a known solvent; give {}or a permittivity", in_quotes(name), known));
}

Solvent solvent_for(std::span<const Atom> atoms, Solvent solvent) {
    require_in_range(solvent.permittivity >= 1, "permittivity", solvent.permittivity, "finite and at least 1");
    require_in_range(solvent.salt >= 0 && solvent.salt <= 20, "salt", solvent.salt, "from 0 to 20, in mol/L");
    require_in_range(solvent.temperature >= 100, "temperature", solvent.temperature, "in kelvin, and at least 100");
    solvent.cavity = cavity_for(atoms, solvent.cavity);
    return solvent;
}

DielectricOutcome solvate(const SpacePtr& space, const RecipePtr& density, const Solvent& solvent, bool with_potential,
                          const Call& call) {
    Context& context = call.context_for(*space);
    const std::vector<Atom>& atoms = density->layout.atoms;
    const Prepared charge = prepare(space, *total_charge(atoms, density), context);
    DielectricProblem problem = problem_in(solvent_for(atoms, solvent), atoms, charge.source, space->geometry);
    problem.result = with_potential ? DielectricProblem::Result::reaction_potential : DielectricProblem::Result::none;
    DielectricOutcome outcome = solver::solve_dielectric(space, problem, context);
    outcome.result = with_caveats(outcome.result, charge);
    outcome.reaction_energy_error += tuning::safety * charge.uncertainty * std::abs(outcome.reaction_energy);
    return outcome;
}

}  // namespace greenleaf::internal::facade
