#pragma once

#include <string>

#include "spec/job.hpp"

namespace greenleaf::internal::job {

/// The file's name, with the units that its format does not state.
std::string describe_written(const OutputRequest& output);

}  // namespace greenleaf::internal::job
