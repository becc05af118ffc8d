#include "facade/solvation.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "facade/functions.hpp"
#include "facade/spaces.hpp"
#include "job/report/summary.hpp"
#include "job/run/steps.hpp"
#include "job/tasks/tasks.hpp"
#include "spec/keys.hpp"
#include "spec/read_scf.hpp"

namespace greenleaf::internal::job {
namespace {

/// This is far under the error of any continuum model, and each further digit triples the time.
constexpr double default_solvation_tolerance = 1e-3;

/// CODATA 2018.
constexpr double kilojoules_per_mole = 2625.4996395;

Outcome run_solvation(const RecipePtr& density, const Solvent& solvent, const Job& job, const Call& call) {
    const auto start = Clock::now();
    const DielectricOutcome done = facade::solvate(job.space, density, solvent, reads_values(job), call);
    Outcome outcome;
    outcome.seconds.apply = seconds_since(start);
    outcome.results = {done.result};
    evaluate_probes(job, outcome, call);
    const double relative =
        done.reaction_energy_error == 0 ? 0 : done.reaction_energy_error / std::abs(done.reaction_energy);
    outcome.estimate = facade::error_estimate(outcome.results);
    outcome.estimate->total = std::max(outcome.estimate->total, relative);
    outcome.report = {{"reaction_energy", done.reaction_energy},
                      {"reaction_energy_error", done.reaction_energy_error},
                      {"iterations", done.n_steps},
                      {"permittivity", solvent.permittivity}};
    outcome.summary =
        summary_line("solvent", fmt::format("permittivity {:g}, salt {:g} mol/L at {:g} K", solvent.permittivity,
                                            solvent.salt, solvent.temperature)) +
        summary_line("reaction", fmt::format("energy {0:.{3}g} ± {1:.1g} hartree, or {2:.{3}g} kJ/mol",
                                             done.reaction_energy, done.reaction_energy_error,
                                             kilojoules_per_mole * done.reaction_energy, digits_for(job)));
    return outcome;
}

}  // namespace

TaskRun read_solvation(JobReader& reader) {
    const Entry& root = reader.root;
    const Entry source = root.require("source", R"(a molecule's file, such as {"file": "water.molden"})");
    const Entry medium = root.require("solvent", R"(a name such as "water", or {"permittivity": 78.4})");
    const FunctionParts parts = reader.open(source);
    const RecipePtr density =
        source.is_list() || parts.front().from_file.empty() ? nullptr : parts.front().from_file.front();
    if (!density || !density->extent || !density->nuclei)
        source.expected("the whole density of a Molden or an fchk file");
    if (const auto gradient = root.find("gradient"); gradient && gradient->truth())
        gradient->fail("the task solvation has none; the operator dielectric gives that of the whole potential");
    const Solvent solvent =
        medium.blame([&, given = read_solvent(medium)] { return facade::solvent_for(density->layout.atoms, given); });
    reader.read_domain(parts, {solvent.cavity});

    auto accuracy = keys::read<Accuracy>(root);
    if (!root.find("tolerance")) accuracy.tolerance = default_solvation_tolerance;
    if (!root.find("norm") && (root.find("probes") || root.find("outputs"))) accuracy.norm = Norm::max;
    reader.job.space = facade::make_space(reader.job.space->geometry, accuracy);
    reader.read_requests();
    return [density, solvent](const Job& job, const RunOptions&, const Call& call) {
        return run_solvation(density, solvent, job, call);
    };
}

}  // namespace greenleaf::internal::job
