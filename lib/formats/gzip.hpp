#pragma once

#include <cstddef>
#include <string>
#include <string_view>

#include "layers.hpp"

namespace greenleaf::internal::formats {

inline bool is_gzip(std::string_view bytes) {
    return bytes.starts_with("\x1F\x8B");
}

/// Throws `InputError`, beginning with `name`, if the data is damaged or grows past `max_bytes` or the memory.
std::string unpack_gzip(std::string_view bytes, std::string_view name, std::size_t max_bytes);

}  // namespace greenleaf::internal::formats
