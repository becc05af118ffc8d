#pragma once

#include "job/run/run.hpp"

namespace greenleaf::internal::job {

// One for each `Task`. Each fills the first part of an `Outcome`.

Outcome run_apply(const Job& job, const RunOptions& options, const Call& call);
Outcome run_project(const Job& job, const RunOptions& options, const Call& call);
Outcome run_dielectric(const Job& job, const Call& call);
Outcome run_esp(const Job& job, const RunOptions& options, const Call& call);
Outcome run_bound_states(const Job& job, const RunOptions& options, const Call& call);

}  // namespace greenleaf::internal::job
