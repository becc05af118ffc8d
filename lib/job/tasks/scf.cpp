#include "facade/scf.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <nlohmann/json.hpp>

#include "facade/files.hpp"
#include "facade/functions.hpp"
#include "facade/molecules.hpp"
#include "formats/read/elements.hpp"
#include "formats/text.hpp"
#include "job/report/summary.hpp"
#include "job/run/steps.hpp"
#include "job/tasks/analysis.hpp"
#include "job/tasks/tasks.hpp"
#include "spec/keys.hpp"
#include "spec/read_scf.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::job {
namespace {

/// What an output shows. The first three are in the order of `keys::scf_functions`.
struct Shown {
    enum class Kind { density, spin_density, potential, orbital };
    Kind kind = Kind::density;
    std::size_t spin = 0;
    int index = 0;
};

Shown read_shown(const Entry& output, std::span<const int> counts) {
    Shown shown;
    if (const auto function = output.find("function"))
        shown.kind = static_cast<Shown::Kind>(function->choice(keys::scf_functions(), "a function of the task scf"));
    const auto orbital = output.find("orbital");
    if (orbital ? output.find("function") : output.find("spin"))
        output.fail(R"(give either "function", or "orbital" and perhaps its "spin")");
    if (!orbital) return shown;
    if (const auto spin = output.find("spin")) shown.spin = spin->choice({"alpha", "beta"}, "a spin") % counts.size();
    const int count = counts[shown.spin];
    const auto chosen = *read_molecule_part(output).orbital;
    const int number =
        chosen.index() == 0 ? std::get<int>(chosen) : count + (std::get<Frontier>(chosen) == Frontier::lumo ? 1 : 0);
    if (number < 1 || number > count) orbital->expected(fmt::format("an occupied orbital, from 1 to {}", count));
    return {Shown::Kind::orbital, shown.spin, number - 1};
}

std::string summary_of_state(const ScfProblem& problem, const ScfProperties& found) {
    const auto decimals = [](double error) { return 1 + static_cast<int>(std::ceil(-std::log10(error) - 1e-9)); };
    const int few = decimals(tolerance_of_properties(problem.tolerance)) - 1;
    std::string text = summary_line(
        "method", fmt::format("{}, charge {}, multiplicity {}, {}", printable(problem.options.method), found.charge,
                              found.multiplicity, counted(found.n_iterations, "step", "steps")));
    text += summary_line("energy", fmt::format("{:.{}f} hartree", found.energy, decimals(problem.tolerance)));
    if (problem.options.solvent)
        text += summary_line("reaction", fmt::format("{:.{}f} hartree of that", found.reaction_energy, few));
    const auto add = [&](std::string_view label, std::span<const double> numbers, int n_decimals, double error) {
        if (!numbers.empty())
            text += summary_line(label, fmt::format("{:.{}f} ± {:.1g}", fmt::join(numbers, ", "), n_decimals, error));
    };
    add(found.multiplicity == 1 ? "orbitals" : "alpha orbitals", found.orbital_energies, few,
        found.orbital_energy_error);
    add("beta orbitals", found.beta_orbital_energies, few, found.orbital_energy_error);
    add("dipole", found.dipole, few, found.dipole_error);
    for (std::size_t n = 0; n < found.forces.size(); ++n) {
        add(fmt::format("force on {}{}", element_symbol(problem.molecule.atoms[n].number), n + 1), found.forces[n],
            decimals(tolerance_of_forces(problem.tolerance)), found.force_error);
    }
    return text;
}

/// Adds the functions that the outputs show, and the potential's analysis.
void derive_from(const ScfOutcome& state, const ScfProblem& problem, std::span<const Shown> shown,
                 const Analysis& analysis, const Job& job, Outcome& outcome, const Call& call) {
    EspProblem posed;
    EspSolution potential;
    if (analysis.surface || analysis.fit_points ||
        std::ranges::count(shown, Shown::Kind::potential, &Shown::kind) > 0) {
        const Accuracy accuracy{
            .absolute_tolerance = tuning::iteration::gain * tolerance_of_properties(problem.tolerance),
            .max_memory_gb = job.space->accuracy.max_memory_gb};
        posed = facade::pose_esp(facade::density_among(problem.molecule.atoms, state.density), accuracy,
                                 job.defaults.probes, {}, job.defaults.source.view);
        potential = facade::solve_esp(posed, false, call);
        analysis.run(posed, potential, outcome, call);
    }
    for (const auto& [kind, spin, index] : shown) {
        if (kind == Shown::Kind::potential) {
            outcome.written.emplace_back(potential.electrons.results.front(),
                                         analysis.with_contour(posed.defaults, potential));
        } else {
            outcome.written.emplace_back(kind == Shown::Kind::orbital   ? state.orbitals[spin][index]
                                         : kind == Shown::Kind::density ? state.density
                                                                        : state.spin_density,
                                         job.defaults);
        }
    }
}

Outcome run_scf(ScfProblem problem, std::span<const Shown> shown, const Analysis& analysis, const Job& job,
                const RunOptions& options, const Call& call) {
    problem.options.on_step = [&](const ScfStep& step) {
        options.log(fmt::format("step {:>3}: energy {:.9f} ± {:.1e}", step.number, step.energy, step.error_estimate));
    };
    const auto start = Clock::now();
    const ScfOutcome state = facade::solve_scf(problem, call);
    Outcome outcome;
    outcome.seconds.apply = seconds_since(start);
    outcome.results = {state.density};
    if (needs_gradient(job)) outcome.gradients = facade::gradient(state.density, call);
    evaluate_probes(job, outcome, call);
    outcome.estimate = facade::estimate_from(state.ledger, 1);
    outcome.warnings = state.properties.warnings;
    outcome.report = properties_as_json(state.properties);
    outcome.summary = summary_of_state(problem, state.properties);
    derive_from(state, problem, shown, analysis, job, outcome, call);
    return outcome;
}

}  // namespace

TaskRun read_scf(JobReader& reader) {
    const Entry& root = reader.root;
    Job& job = reader.job;
    for (const char* key : {"tolerance", "domain", "order", "max_depth"}) {
        if (const auto given = root.find(key))
            given->fail(R"(the task scf chooses this itself, and takes only an "absolute_tolerance", in hartree)");
    }
    const Entry entry = root.require("molecule", R"(its file, such as {"file": "water.xyz"})");
    keys::check(entry, "molecule");
    ScfOptions options = read_scf_options(root, entry);
    for (std::filesystem::path* file : {&options.save, &options.start})
        *file = file->empty() ? *file : reader.folder() / *file;
    if (!options.save.empty()) root["save"].blame([&] { check_target(options.save, job.inputs); });
    job.inputs.insert(job.inputs.end(), {options.save, options.start});
    std::erase(job.inputs, std::filesystem::path());

    // Only the atoms are needed, so a charge other than that of the file's orbitals is no contradiction.
    const FileOptions reading{.units = read_file_options(entry).units, .wants_one_orbital = options.charge.has_value()};
    const MoleculeData molecule = entry["file"].blame(
        [&] { return facade::read_molecule(reader.folder() / entry["file"].text(), reading, reader.call()); });
    job.notes.push_back(fmt::format("{}: {}", entry["file"].text(), describe(molecule)));
    reader.fix_unit_of_length();
    job.defaults.probes = reader.probes_in(all_space());
    const Box needed =
        facade::box_for_outputs(box_around(molecule.atoms, 0), job.defaults.probes, reader.requested_outputs());
    const ScfProblem problem = facade::pose_scf(molecule, options, keys::read<Accuracy>(root), needed, reader.call());
    job.space = problem.space;
    job.tolerance_in_hartree = problem.tolerance;
    job.defaults.source = facade::layout_of(problem.molecule.atoms);
    reader.read_requests();

    std::vector<Shown> shown;
    for (const Entry& output : root.find("outputs") ? root["outputs"].items() : std::vector<Entry>()) {
        if (shown.emplace_back(read_shown(output, problem.counts)).kind != Shown::Kind::potential) continue;
        output.blame([&] {
            facade::plan_save(*job.space, job.outputs[shown.size() - 1],
                              {job.defaults.source, job.defaults.probes, molecule.atoms});
        });
    }
    return [problem, shown, analysis = Analysis(reader, problem.molecule.atoms, job.defaults.probes)](
               const Job& posed, const RunOptions& run, const Call& call) {
        return run_scf(problem, shown, analysis, posed, run, call);
    };
}

}  // namespace greenleaf::internal::job
