#include "formats/bytes.hpp"

#include <zlib.h>

namespace greenleaf::internal::formats {

std::string base64(std::string_view bytes) {
    constexpr std::string_view alphabet = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    std::string text((bytes.size() + 2) / 3 * 4, '=');
    for (std::size_t from = 0, to = 0; from < bytes.size(); from += 3, to += 4) {
        const std::size_t n_bytes = std::min<std::size_t>(3, bytes.size() - from);
        std::uint32_t group = 0;
        for (std::size_t k = 0; k < n_bytes; ++k) {
            group |= std::uint32_t{static_cast<unsigned char>(bytes[from + k])} << (16 - 8 * k);
        }
        for (std::size_t k = 0; k <= n_bytes; ++k) text[to + k] = alphabet[(group >> (18 - 6 * k)) & 0x3F];
    }
    return text;
}

std::uint32_t checksum(std::string_view bytes) {
    return static_cast<std::uint32_t>(::crc32_z(0, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size()));
}

}  // namespace greenleaf::internal::formats
