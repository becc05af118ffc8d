#pragma once

#include <cstdint>
#include <string>

#include "formats/bytes.hpp"

namespace greenleaf::internal::formats {

/// A .glf file with its length and checksum put right, so that the checks behind those are reached.
inline std::string resealed(std::string bytes) {
    constexpr std::size_t length_offset = 12;
    if (bytes.size() < 24) return bytes;
    std::string length;
    append_bytes(length, std::uint64_t{bytes.size()});
    bytes.replace(length_offset, length.size(), length);
    bytes.resize(bytes.size() - sizeof(std::uint32_t));
    append_bytes(bytes, checksum(bytes));
    return bytes;
}

}  // namespace greenleaf::internal::formats
