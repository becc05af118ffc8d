#pragma once

#include <string>
#include <string_view>

#include "layers.hpp"

namespace greenleaf::internal::spec {

/// Lists keys with their meanings and defaults. `topic` is "job", or one of a job's keys for all that it may hold.
/// Throws `InputError` for any other.
std::string help_on(std::string_view topic);

}  // namespace greenleaf::internal::spec
