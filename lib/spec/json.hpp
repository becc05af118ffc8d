#pragma once

#include <cstddef>
#include <nlohmann/json_fwd.hpp>
#include <string>
#include <string_view>

#include "layers.hpp"

namespace greenleaf::internal::spec {

/// A file that makes or keeps such a value also includes <nlohmann/json.hpp>, which is slow to compile.
using Json = nlohmann::ordered_json;

/// This limit on nesting keeps the recursive readers within the stack.
inline constexpr std::size_t max_json_depth = 32;

/// Comments are allowed. A repeated key is kept, so that `Entry` can refuse it with its path. Throws `InputError`,
/// naming the line.
Json parse_json(std::string_view text);

/// Numbers are written so that they read back exactly, and as null if they are not finite.
std::string to_text(const Json& json);

}  // namespace greenleaf::internal::spec
