#pragma once

#include <string_view>

namespace greenleaf::detail {

/// The text of job.schema.json, which the build embeds.
std::string_view job_schema();

}  // namespace greenleaf::detail
