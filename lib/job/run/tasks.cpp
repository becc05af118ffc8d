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

}  // namespace greenleaf::internal::job
