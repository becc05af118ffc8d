#pragma once

#include <span>
#include <string>

#include "spec/job.hpp"

namespace greenleaf::internal::job {

/// Reads only the domain and the operator, so the job needs no source and its outputs need not be writable.
Job read_job_to_inspect(const Json& json, const JobOrigin& origin, const Call& call);

/// Describes the job's operator without applying it: its terms, their error in each decade of r, and its bands by
/// scale.
std::string inspect_as_text(const Job& job);

/// The same for scripts. `description` is that of a job's operator.
Json inspect_as_json(const Convolution& convolution, const std::string& description = {});

/// Describes the contents of a .glf file.
Json inspect_as_json(std::span<const Field> components);

}  // namespace greenleaf::internal::job
