#include "job/run/tasks.hpp"

#include <algorithm>
#include <limits>

#include "function/refinement/decompose.hpp"

namespace greenleaf::internal::job {
namespace {

void append(std::vector<Field>& to, const std::vector<Field>& from) {
    to.insert(to.end(), from.begin(), from.end());
}

}  // namespace

Outcome run_apply(const Job& job, const RunOptions& options, Context& context) {
    const Convolution& convolution = *job.convolution;
    const std::span<const Source> all = job.source.components;
    const auto n_coupled = static_cast<std::size_t>(convolution.n_components());
    Outcome outcome;
    for (std::size_t first = 0; first < all.size(); first += n_coupled) {
        const std::span<const Source> sources = all.subspan(first, n_coupled);
        Solution solution = convolution.solve(sources, context);
        for (int repeat = 1; repeat < options.n_repeats; ++repeat) {
            solution.apply_seconds =
                std::min(solution.apply_seconds, convolution.solve(sources, context).apply_seconds);
        }
        append(outcome.sources, solution.sources);
        append(outcome.results, solution.results);
        if (job.wants_gradient && !job.defaults.probes.empty()) {
            const auto start = Clock::now();
            append(outcome.gradients, convolution.gradient(sources, context, solution.results));
            outcome.seconds.gradient += seconds_since(start);
        }
        outcome.mean_removed = outcome.mean_removed || solution.mean_removed;
        outcome.seconds.project += solution.project_seconds;
        outcome.seconds.apply += solution.apply_seconds;
    }
    return outcome;
}

Outcome run_project(const Job& job, const RunOptions& options, Context& context) {
    Outcome outcome;
    outcome.seconds.project = std::numeric_limits<double>::infinity();
    for (int repeat = 0; repeat < options.n_repeats; ++repeat) {
        outcome.sources.clear();
        const auto start = Clock::now();
        for (const Source& source : job.source.components) {
            outcome.sources.push_back(decompose(job.space, source, context));
        }
        outcome.seconds.project = std::min(outcome.seconds.project, seconds_since(start));
    }
    outcome.results = outcome.sources;
    return outcome;
}

}  // namespace greenleaf::internal::job
