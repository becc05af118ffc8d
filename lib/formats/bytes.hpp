#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <string>
#include <string_view>

#include "layers.hpp"

namespace greenleaf::internal::formats {

/// The number whose bytes, in the given order, begin at `bytes`.
template <class Number>
Number from_bytes(const char* bytes, std::endian order = std::endian::little) {
    std::array<char, sizeof(Number)> copy{};
    std::copy_n(bytes, copy.size(), copy.begin());
    if (order != std::endian::native) std::ranges::reverse(copy);
    return std::bit_cast<Number>(copy);
}

template <class Number>
void append_bytes(std::string& bytes, Number number, std::endian order = std::endian::little) {
    auto copy = std::bit_cast<std::array<char, sizeof(Number)>>(number);
    if (order != std::endian::native) std::ranges::reverse(copy);
    bytes.append(copy.data(), copy.size());
}

std::string base64(std::string_view bytes);

/// The CRC-32 of PNG and gzip.
std::uint32_t checksum(std::string_view bytes);

}  // namespace greenleaf::internal::formats
