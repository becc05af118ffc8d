#pragma once

#include <string_view>

#include "layers.hpp"

namespace greenleaf::internal::spec {

/// The text of job.schema.json, which the build embeds.
std::string_view job_schema();

}  // namespace greenleaf::internal::spec
