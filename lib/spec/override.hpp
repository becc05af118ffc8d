#pragma once

#include <string_view>

#include "spec/json.hpp"

namespace greenleaf::internal::spec {

/// Applies one `--set`, such as operator.mu=2 or outputs[0].file=a.cube. A value that is not JSON is taken as text,
/// and null removes the key. Throws `InputError` if the keys lead nowhere.
void apply_override(Json& job, std::string_view assignment);

}  // namespace greenleaf::internal::spec
