#include "job/run/tasks.hpp"

namespace greenleaf::internal::job {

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

}  // namespace greenleaf::internal::job
