#pragma once

#include "job/run/run.hpp"

namespace greenleaf::internal::job {

// One for each `Task`. Each fills the first part of an `Outcome`.

Outcome run_apply(const Job& job, const RunOptions& options, const Call& call);
Outcome run_project(const Job& job, const RunOptions& options, const Call& call);
Outcome run_dielectric(const Job& job, const Call& call);
Outcome run_esp(const Job& job, const RunOptions& options, const Call& call);
Outcome run_bound_states(const Job& job, const RunOptions& options, const Call& call);

/// Whichever of those the job names, with the inner product and the estimate.
Outcome run_task(const Job& job, const RunOptions& options, const Call& call);

inline bool reads_values(const Job& job) {
    return !job.defaults.probes.empty() || !job.outputs.empty();
}

/// `job` with other tolerances, or in another norm.
Job posed_in(Job job, const SpacePtr& space);

/// `space` in the max norm, with `share` of its tolerances.
SpacePtr at_every_point(const SpaceData& space, double share);

/// `what` names the `fields`.
void warn_of_singular_probes(const Job& job, std::span<const Field> fields, std::string_view what, Outcome& outcome);

/// Improves the `outcome` of a job in `l2` until it meets the tolerance at every point too, singular places aside.
void hold_at_every_point(const Job& job, Outcome& outcome, const RunOptions& options, const Call& call);

/// The gradients at the probes and their errors, from the outcome's own `gradients` if its task made them.
void probe_gradients(const Job& job, Outcome& outcome, const Call& call);

Column errors_at_probes(const Job& job, const Field& field);

}  // namespace greenleaf::internal::job
