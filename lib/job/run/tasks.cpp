#include "job/run/tasks.hpp"

#include <algorithm>
#include <limits>

namespace greenleaf::internal::job {
namespace {

void append(std::vector<Field>& to, const std::vector<Field>& from) {
    to.insert(to.end(), from.begin(), from.end());
}

/// With the shortest of the times to apply. No repeat holds the memory of another.
Application apply_repeatedly(const Job& job, std::span<const RecipePtr> sources, int n_repeats, const Call& call) {
    const auto apply = [&] {
        return job.wall_values ? facade::apply_with_walls(*job.convolution, sources.front(), *job.wall_values, call)
                               : facade::apply(*job.convolution, sources, call);
    };
    double shortest = std::numeric_limits<double>::infinity();
    for (int repeat = 1; repeat < n_repeats; ++repeat) {
        shortest = std::min(shortest, apply().apply_seconds);
    }
    Application application = apply();
    application.apply_seconds = std::min(application.apply_seconds, shortest);
    return application;
}

}  // namespace

Outcome run_apply(const Job& job, const RunOptions& options, const Call& call) {
    const std::span<const RecipePtr> all = job.source.components;
    const auto n_together = static_cast<std::size_t>(facade::n_coupled(*job.convolution));
    Outcome outcome;
    // One group at a time, so that the stages' times add up to the job's.
    for (std::size_t first = 0; first < all.size(); first += n_together) {
        const std::span<const RecipePtr> sources = all.subspan(first, n_together);
        const Application application = apply_repeatedly(job, sources, options.n_repeats, call);
        append(outcome.sources, application.sources);
        append(outcome.results, application.results);
        if (job.wants_gradient && !job.defaults.probes.empty() && !job.wall_values) {
            const auto start = Clock::now();
            append(outcome.gradients,
                   facade::gradient_of_results(*job.convolution, sources, call, application.results));
            outcome.seconds.gradient += seconds_since(start);
        }
        outcome.mean_removed = outcome.mean_removed || application.mean_removed;
        outcome.seconds.project += application.project_seconds;
        outcome.seconds.apply += application.apply_seconds;
    }
    return outcome;
}

Outcome run_project(const Job& job, const RunOptions& options, const Call& call) {
    Outcome outcome;
    outcome.seconds.project = std::numeric_limits<double>::infinity();
    for (int repeat = 0; repeat < options.n_repeats; ++repeat) {
        outcome.sources.clear();
        const auto start = Clock::now();
        for (const RecipePtr& source : job.source.components) {
            outcome.sources.push_back(facade::project(job.space, *source, call));
        }
        outcome.seconds.project = std::min(outcome.seconds.project, seconds_since(start));
    }
    outcome.results = outcome.sources;
    return outcome;
}

Outcome run_dielectric(const Job& job, const Call& call) {
    const auto start = Clock::now();
    const DielectricOutcome done =
        facade::solve_dielectric(job.space, *job.dielectric, *job.source.components.front(), call);
    Outcome outcome;
    outcome.sources = {done.source};
    outcome.results = {done.result};
    outcome.n_iterations = done.n_steps;
    outcome.n_applications = done.n_applications;
    outcome.reaction_energy = done.reaction_energy;
    outcome.mean_removed = done.mean_removed;
    outcome.seconds.apply = seconds_since(start);
    return outcome;
}

Outcome run_esp(const Job& job, const RunOptions& options, const Call& call) {
    Outcome outcome;
    outcome.seconds.apply = std::numeric_limits<double>::infinity();
    for (int repeat = 0; repeat < options.n_repeats; ++repeat) {
        EspSolution solution = facade::solve_esp(*job.esp, job.wants_gradient && !job.defaults.probes.empty(), call);
        outcome.sources = std::move(solution.electrons.sources);
        outcome.results = std::move(solution.electrons.results);
        outcome.gradients = std::move(solution.slopes);
        outcome.unit_of_estimate = solution.peak;
        outcome.seconds.project = solution.electrons.project_seconds;
        outcome.seconds.apply = std::min(outcome.seconds.apply, solution.electrons.apply_seconds);
    }
    if (const auto note = facade::note_on_nuclei(*job.esp, job.outputs)) outcome.advice.push_back(*note);
    return outcome;
}

}  // namespace greenleaf::internal::job
