#pragma once

#include <string_view>

#include "layers.hpp"

namespace greenleaf::internal::job {

/// The text of job.schema.json, which the build embeds.
std::string_view job_schema();

}  // namespace greenleaf::internal::job
