#include "job/run/tasks.hpp"

namespace greenleaf::internal::job {

Outcome run_dielectric(const Job& job, const Call& call) {
    const auto start = Clock::now();
    DielectricSpec spec = *job.dielectric;
    spec.with_gradient = job.wants_gradient && !job.defaults.probes.empty();
    const DielectricOutcome done = facade::solve_dielectric(job.space, spec, *job.source.components.front(), call);
    Outcome outcome;
    outcome.sources = {done.source};
    outcome.results = {done.result};
    outcome.gradients = done.gradient;
    outcome.n_iterations = done.n_steps;
    outcome.n_applications = done.n_applications;
    outcome.reaction_energy = done.reaction_energy;
    outcome.reaction_energy_error = done.reaction_energy_error;
    outcome.mean_removed = done.mean_removed;
    outcome.seconds.apply = seconds_since(start);
    return outcome;
}

}  // namespace greenleaf::internal::job
