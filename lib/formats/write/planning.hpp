#pragma once

#include "formats/output_plan.hpp"
#include "formats/write/output.hpp"

namespace greenleaf::internal::formats {

/// Throws `InputError`, with a message that begins with the key at fault. Looks at no file.
OutputPlan plan_output(const OutputRequest& request, const Geometry& geometry, const OutputDefaults& defaults);

}  // namespace greenleaf::internal::formats
