#pragma once

#include <span>
#include <string>

#include "spec/job.hpp"

namespace greenleaf::internal::job {

/// The job's operator, without applying it: its terms, their error in each decade of r, and its bands by scale.
std::string inspect_as_text(const Job& job);

/// The same for scripts. `description` is that of a job's operator.
Json inspect_as_json(const Convolution& convolution, const std::string& description = {});

/// The contents of a .glf file.
Json inspect_as_json(std::span<const Field> components);

}  // namespace greenleaf::internal::job
