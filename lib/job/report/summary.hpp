#pragma once

#include <string>

#include "job/run/run.hpp"

namespace greenleaf::internal::job {

/// A few lines for a reader.
std::string summary_of(const Job& job, const Outcome& outcome);

/// Its first lines: the files read, the domain, the operator and the accuracy.
std::string describe_problem(const Job& job);

}  // namespace greenleaf::internal::job
