#include "facade/esp.hpp"

#include <fmt/format.h>

#include "facade/files.hpp"
#include "facade/functions.hpp"
#include "job/report/report.hpp"
#include "job/report/summary.hpp"
#include "job/run/steps.hpp"
#include "job/tasks/analysis.hpp"
#include "job/tasks/tasks.hpp"
#include "molecule/nuclei.hpp"
#include "spec/keys.hpp"
#include "spec/read_space.hpp"

namespace greenleaf::internal::job {
namespace {

Outcome run_esp(const EspProblem& problem, const Analysis& analysis, const Job& job, const RunOptions& options,
                const Call& call) {
    EspSolution solution;
    const Solve once = [&](const Job&) {
        solution = facade::solve_esp(problem, needs_gradient(job), call);
        Outcome outcome;
        outcome.sources = solution.electrons.sources;
        outcome.results = solution.electrons.results;
        outcome.gradients = solution.slopes;
        outcome.seconds = {.project = solution.electrons.project_seconds, .apply = solution.electrons.apply_seconds};
        return outcome;
    };
    Outcome outcome = solve_timed(job, once, options.n_repeats);
    outcome.estimate->total *= solution.peak;
    for (auto& [name, part] : outcome.estimate->parts) part *= solution.peak;

    evaluate_probes(job, outcome, call);
    std::vector<Vector> slopes(outcome.probe_gradients.empty() ? 0 : job.defaults.probes.size());
    if (!job.defaults.probes.empty())
        add_nuclei(job.defaults.nuclei, job.defaults.probes, outcome.probes.front(), slopes, call.context());
    for (std::size_t n = 0; n < slopes.size(); ++n) {
        for (int axis = 0; axis < 3; ++axis) outcome.probe_gradients[axis][n] += slopes[n][axis];
    }
    if (const auto note = facade::note_on_nuclei(problem, job.outputs)) outcome.advice.push_back(*note);

    const double electrons = facade::integral(outcome.sources.front());
    outcome.report = {{"source", describe_tree(outcome.sources, false)},
                      {"result", describe_tree(outcome.results, false)},
                      {"electrons", electrons},
                      {"nuclear_charge", nuclear_charge(problem.counted.atoms)}};
    outcome.summary = summary_line("charges", fmt::format("{:.{}g} electrons, and {:g} in the nuclei", electrons,
                                                          digits_for(job) - 1, nuclear_charge(problem.counted.atoms)));
    analysis.run(problem, solution, outcome, call);
    outcome.written.assign(job.outputs.size(),
                           {outcome.results.front(), analysis.with_contour(job.defaults, solution)});
    return outcome;
}

}  // namespace

TaskRun read_esp(JobReader& reader) {
    const Entry& root = reader.root;
    const Entry source = root.require("source", R"(a molecule's file, such as {"file": "water.molden"})");
    if (const auto relative = root.find("tolerance"))
        relative->fail(R"(the task esp takes an "absolute_tolerance", in hartree)");
    const FunctionParts parts = reader.open(source);
    if (source.is_list() || parts.front().from_file.empty()) source.expected("a Molden, an fchk or a cube file");
    // A domain only says what the outputs show.
    const Geometry shown = read_geometry(root, all_space());
    if (shown.dimension() != 3 || shown.given_walls() != Walls{})
        root["domain"].fail("the task esp is for three free axes; leave the domain out, or give such a box");
    const RecipePtr& density = parts.front().from_file.front();
    std::vector<Vector> probes = reader.probes_in(all_space());
    const Analysis analysis(reader, density->layout.atoms, probes);
    EspProblem problem =
        facade::pose_esp(density, keys::read<Accuracy>(root), std::move(probes), reader.requested_outputs(),
                         names_box(root) ? std::optional(shown.bounds()) : std::nullopt, has_free_walls(root),
                         analysis.fit_points ? analysis.fit_points->points : std::span<const Vector>());
    if (const RecipePtr points = read_environment(root, reader.folder())) {
        root["environment"].blame([&] { facade::add_environment(problem, *points); });
        if (!points->description.empty()) reader.job.notes.push_back(points->description);
    }
    reader.job.notes.front() += problem.counted.remark;
    reader.job.space = problem.space;
    reader.job.defaults = problem.defaults;
    reader.job.tolerance_in_hartree = problem.tolerance;
    reader.read_requests();
    return [problem, analysis](const Job& job, const RunOptions& options, const Call& call) {
        return run_esp(problem, analysis, job, options, call);
    };
}

}  // namespace greenleaf::internal::job
