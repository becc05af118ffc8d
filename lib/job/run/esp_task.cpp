#include <algorithm>
#include <limits>

#include "job/run/tasks.hpp"

namespace greenleaf::internal::job {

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
