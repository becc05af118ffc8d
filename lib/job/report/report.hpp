#pragma once

#include <span>

#include "job/run/run.hpp"

namespace greenleaf::internal::job {

/// For scripts. docs/jobs.md lists its keys.
Json report_of(const Job& job, const Outcome& outcome);

/// Reads the job and runs it, and returns its report as text.
std::string report_text(const Json& json, const JobOrigin& origin, const Call& call);

/// What `report_of` says of a function: its `leaves`, `depth`, `order`, `integral` and L2 `norm`.
Json describe_tree(std::span<const Field> components, bool is_vector);

}  // namespace greenleaf::internal::job
