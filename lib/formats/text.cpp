#include "formats/text.hpp"

#include <fmt/format.h>
#include <unicode/ucnv.h>
#include <unicode/utf.h>
#include <unicode/utf8.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cstdint>
#include <limits>
#include <utility>

#include "formats/files.hpp"
#include "formats/limits.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::formats {
namespace {

using namespace std::string_view_literals;

/// ICU reads the encoding from the byte-order mark, and replaces invalid bytes by U+FFFD. It counts in 32 bits, so a
/// file is passed to it in pieces.
std::string converted_to_utf8(std::string_view bytes, std::string_view name) {
    constexpr std::size_t piece_size = tuning::formats::bytes_per_piece;
    UErrorCode status = U_ZERO_ERROR;
    std::int32_t mark_size = 0;
    const char* marked = ucnv_detectUnicodeSignature(
        bytes.data(), static_cast<std::int32_t>(std::min(bytes.size(), piece_size)), &mark_size, &status);
    const icu::LocalUConverterPointer from(ucnv_open(marked != nullptr ? marked : "UTF-8", &status));
    const icu::LocalUConverterPointer to(ucnv_open("UTF-8", &status));
    std::array<UChar, 1024> pivot{};
    UChar* pivot_read = pivot.data();
    UChar* pivot_written = pivot.data();
    std::string text;
    text.reserve(bytes.size());
    std::string piece(4 * std::min(bytes.size(), piece_size), '\0');  // One byte becomes at most three.
    for (const char* next = bytes.data() + mark_size; next != bytes.end() && U_SUCCESS(status);) {
        const char* last = next + std::min<std::size_t>(bytes.end() - next, piece_size);
        char* end = piece.data();
        ucnv_convertEx(to.getAlias(), from.getAlias(), &end, end + piece.size(), &next, last, pivot.data(), &pivot_read,
                       &pivot_written, pivot.data() + pivot.size(), false, last == bytes.end(), &status);
        text.append(piece.data(), end);
    }
    if (U_FAILURE(status)) refuse(name, fmt::format("cannot be decoded: {}", u_errorName(status)));
    return text;
}

bool is_ascii(std::string_view bytes) {
    unsigned char all_bits = 0;
    for (const char byte : bytes) all_bits |= static_cast<unsigned char>(byte);
    return all_bits < 0x80;
}

void unify_line_ends(std::string& text) {
    std::size_t kept = text.find('\r');
    if (kept == std::string::npos) return;
    for (std::size_t at = kept; at < text.size(); ++at) {
        if (text[at] != '\r') {
            text[kept++] = text[at];
        } else if (text[at + 1] != '\n') {
            text[kept++] = '\n';
        }
    }
    text.resize(kept);
}

/// Removes a sign from `text`, and returns whether it was a minus.
bool take_sign(std::string_view& text) {
    for (const std::string_view sign : {"+"sv, "-"sv, "\u2212"sv}) {
        if (!text.starts_with(sign)) continue;
        text.remove_prefix(sign.size());
        return sign != "+";
    }
    return false;
}

bool starts_with_digits(std::string_view text) {
    if (text.starts_with('.')) text.remove_prefix(1);
    return !text.empty() && text.front() >= '0' && text.front() <= '9';
}

}  // namespace

std::string decode_text(std::string bytes, std::string_view name) {
    if (bytes.starts_with("\x1F\x8B"))
        refuse(name, "is compressed twice, or comes from standard input; unpack it with gunzip");
    if (bytes.starts_with("PK\x03\x04") || bytes.starts_with("\xD0\xCF\x11\xE0"))
        refuse(name, "is a workbook or an archive, not text; save it as CSV or unpack it");
    // ASCII is UTF-8 already, and copying a large grid's file would take as long as parsing it.
    std::string text = is_ascii(bytes) ? std::move(bytes) : converted_to_utf8(bytes, name);
    if (text.ends_with('\x1A')) text.pop_back();  // DOS ends a file with this byte.
    unify_line_ends(text);
    if (const std::size_t zero = text.find('\0'); zero != std::string::npos) {
        refuse(name, fmt::format("line {}: has a zero byte; save it as UTF-8, or as UTF-16 with a byte-order mark",
                                 1 + std::count(text.data(), &text[zero], '\n')));
    }
    return text;
}

std::string read_text_file(const std::filesystem::path& file) {
    return decode_text(read_file(file, max_text_bytes), file.string());
}

bool starts_with_number(std::string_view text) {
    take_sign(text);
    return starts_with_digits(text);
}

std::optional<double> parse_number(std::string_view text) {
    text = trim(text);
    const double sign = take_sign(text) ? -1 : 1;
    if (!starts_with_digits(text)) return std::nullopt;
    double value = 0;
    const auto [end, error] = std::from_chars(text.begin(), text.end(), value);
    if (end != text.end()) {
        if (*end != 'D' && *end != 'd') return std::nullopt;
        const std::string_view exponent(end + 1, text.end());
        if (exponent.find_first_not_of("+-0123456789") != std::string_view::npos) return std::nullopt;
        const auto number = parse_number(std::string(text).replace(end - text.begin(), 1, "e"));
        return number ? std::optional(sign * *number) : std::nullopt;
    }
    // A number that is too small for a double is 0. Only a long mantissa could overflow with a negative exponent.
    const bool underflows = text.find('-') < std::numeric_limits<double>::max_exponent10;
    return error == std::errc{} || underflows ? std::optional(sign * value) : std::nullopt;
}

std::string_view take_line(std::string_view& text) {
    const std::string_view line = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(line.size() + 1, text.size()));
    return line;
}

std::string_view trim(std::string_view text) {
    // The last four are the no-break, narrow no-break and zero-width spaces, and the byte-order mark.
    constexpr std::array blanks{" "sv, "\t"sv, "\n"sv, "\r"sv, "\u00A0"sv, "\u202F"sv, "\u200B"sv, "\uFEFF"sv};
    const auto is_plain = [](char byte) { return byte > ' ' && byte <= '~'; };
    for (std::size_t before = 0; before != text.size();) {
        text.remove_prefix(std::min(text.find_first_not_of(' '), text.size()));
        if (text.empty() || (is_plain(text.front()) && is_plain(text.back()))) break;
        before = text.size();
        for (const std::string_view blank : blanks) {
            while (text.starts_with(blank)) text.remove_prefix(blank.size());
            while (text.ends_with(blank)) text.remove_suffix(blank.size());
        }
    }
    return text;
}

std::string lower_case(std::string_view text) {
    std::string lower(text);
    for (char& letter : lower) {
        if (letter >= 'A' && letter <= 'Z') letter = static_cast<char>(letter - 'A' + 'a');
    }
    return lower;
}

std::string printable(std::string_view text) {
    std::string shown;
    for (std::size_t end = 0; end < text.size();) {
        const std::size_t start = end;
        UChar32 code = 0;
        U8_NEXT(text.data(), end, text.size(), code);  // NOLINT(bugprone-*): the findings are in ICU's macro.
        const std::string_view character = code < ' ' || code == 0x7F ? " " : text.substr(start, end - start);
        shown += U_IS_UNICODE_CHAR(code) ? character : replacement_character;
    }
    return shown;
}

std::string in_quotes(std::string_view text, std::size_t longest) {
    return fmt::format("\"{}{}\"", printable(text.substr(0, longest)), text.size() > longest ? "..." : "");
}

}  // namespace greenleaf::internal::formats
