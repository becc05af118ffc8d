#include "formats/bytes.hpp"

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
    static constexpr auto remainders = [] {
        constexpr std::uint32_t polynomial = 0xEDB88320;
        std::array<std::uint32_t, 256> table{};
        for (std::uint32_t byte = 0; byte < table.size(); ++byte) {
            table[byte] = byte;
            for (int bit = 0; bit < 8; ++bit) table[byte] = (table[byte] >> 1) ^ ((table[byte] & 1) * polynomial);
        }
        return table;
    }();
    std::uint32_t sum = ~0U;
    for (const char byte : bytes) sum = (sum >> 8) ^ remainders[(sum ^ static_cast<unsigned char>(byte)) & 0xFF];
    return ~sum;
}

}  // namespace greenleaf::internal::formats
