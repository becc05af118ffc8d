#pragma once

#include <span>

#include "facade/complex_functions.hpp"
#include "job/run/run.hpp"

namespace greenleaf::internal::job {

/// The report is for scripts, and docs/jobs.md lists its keys.
Json report_of(const Job& job, const Outcome& outcome);

/// Reads the job and runs it, and returns its report as text.
std::string report_text(const Json& json, const JobOrigin& origin, const Call& call);

/// A report describes a function by its `leaves`, `depth`, `order`, `integral` and L2 `norm`.
Json describe_tree(std::span<const Field> components, bool is_vector, bool is_complex = false);

Json complex_as_json(Complex number);

/// The keys that scattering adds to a report.
Json scattering_as_json(const ScatteringOutcome& outcome, const ScatteringSpec& spec);

}  // namespace greenleaf::internal::job
