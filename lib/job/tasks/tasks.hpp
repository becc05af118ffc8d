#pragma once

#include "job/run/run.hpp"

// Each task is one file of this folder, with a row in `keys::tasks` and one in `read_job`. It reads the job with the
// steps of `reader`, and returns how to run it.

namespace greenleaf::internal::job {

TaskRun read_apply(JobReader& reader);
TaskRun read_project(JobReader& reader);
TaskRun read_bound_states(JobReader& reader);
TaskRun read_esp(JobReader& reader);
TaskRun read_scf(JobReader& reader);
TaskRun read_solvation(JobReader& reader);

/// The task `apply` where no function can hold the result, or none is asked for: for point charges, and for Gaussians
/// without a domain.
bool is_read_at_points(const Entry& root, const Entry& source);
TaskRun read_at_points(JobReader& reader, const KernelSpec& kernel);

/// The task `apply` for the two operators that are no convolutions.
TaskRun read_scattering(JobReader& reader, const KernelSpec& kernel);
TaskRun read_dielectric(JobReader& reader, double scale);

}  // namespace greenleaf::internal::job
