#pragma once

#include "job/run/run.hpp"

// The steps that tasks share when they run.

namespace greenleaf::internal::job {

/// Where a result is found and then blended or pruned, those two steps share the tolerance equally.
inline constexpr double equal_share = 0.5;

/// One solve in the job's space. It gives the outcome's functions and times.
using Solve = std::function<Outcome(const Job&)>;

/// Solves `n_repeats` times, and returns the last outcome with its estimate and the shortest times.
Outcome solve_timed(const Job& job, const Solve& solve, int n_repeats);

/// The whole run of a task that takes a function to a function, in the norms that the job asks for.
Outcome solve_and_describe(const Job& job, const Solve& solve, int n_repeats, const Call& call);

/// Evaluates the outcome's results and gradients at the probes, with their errors where those are known.
void evaluate_probes(const Job& job, Outcome& outcome, const Call& call);

/// Improves the `outcome` of a job in `l2` until it meets the tolerance at every point too, singular places aside.
void hold_at_every_point(const Job& job, const Solve& solve, int n_repeats, Outcome& outcome, const Call& call);

/// Gives the outcome `gradients` that meet the tolerance at the probes.
void find_gradients(const Job& job, const Solve& solve, Outcome& outcome, const Call& call);

inline bool reads_values(const Job& job) {
    return !job.defaults.probes.empty() || !job.outputs.empty();
}

inline bool needs_gradient(const Job& job) {
    return job.wants_gradient && !job.defaults.probes.empty();
}

/// `job` with other tolerances, or in another norm.
Job posed_in(Job job, const SpacePtr& space);

/// `space` in the max norm, with `share` of its tolerances.
SpacePtr at_every_point(const SpaceData& space, double share);

/// `what` names the `fields`.
void warn_of_singular_probes(const Job& job, std::span<const Field> fields, std::string_view what, Outcome& outcome);

}  // namespace greenleaf::internal::job
