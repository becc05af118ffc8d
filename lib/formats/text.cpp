#include "formats/text.hpp"

// With core.h alone, clang cannot link format_to against a fmt that GCC built.
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cstdint>
#include <iterator>
#include <utility>

#include "formats/files.hpp"
#include "formats/limits.hpp"
#include "greenleaf/errors.hpp"

namespace greenleaf::internal::formats {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view byte_order_mark = "\xEF\xBB\xBF";

struct WideEncoding {
    std::size_t unit_size;
    bool big_endian;
};

/// Without a mark, the zeros around the first character tell: it is ASCII in all that is read here.
std::optional<WideEncoding> wide_encoding_of(std::string_view bytes) {
    if (bytes.starts_with("\xFF\xFE\0\0"sv)) return WideEncoding{4, false};
    if (bytes.starts_with("\xFF\xFE")) return WideEncoding{2, false};
    if (bytes.starts_with("\xFE\xFF")) return WideEncoding{2, true};
    if (bytes.size() < 2) return std::nullopt;
    if (bytes.starts_with("\0\0"sv)) return WideEncoding{4, true};
    if (bytes[0] == 0) return WideEncoding{2, true};
    if (bytes.substr(1).starts_with("\0\0\0"sv)) return WideEncoding{4, false};
    if (bytes[1] == 0) return WideEncoding{2, false};
    return std::nullopt;
}

bool is_surrogate(std::uint32_t code) {
    return code >= 0xD800 && code < 0xE000;
}

void append_utf8(std::string& text, std::uint32_t code) {
    if (code < 0x80) {
        text += static_cast<char>(code);
    } else if (is_surrogate(code) || code > 0x10FFFF) {
        text += replacement_character;
    } else {
        const int n_trailing = 1 + static_cast<int>(code >= 0x800) + static_cast<int>(code >= 0x10000);
        text += static_cast<char>((0xFF80U >> n_trailing) | (code >> (6 * n_trailing)));
        for (int k = n_trailing - 1; k >= 0; --k) text += static_cast<char>(0x80 | ((code >> (6 * k)) & 0x3F));
    }
}

std::string from_wide(std::string_view bytes, WideEncoding encoding, std::string_view name) {
    const std::size_t size = encoding.unit_size;
    if (bytes.size() % size != 0) {
        throw InputError(
            fmt::format("{}: begins like UTF-{} text but ends in the middle of a character", name, 8 * size));
    }
    const auto unit = [&](std::size_t at) {
        std::uint32_t code = 0;
        for (std::size_t k = 0; k < size && at < bytes.size(); ++k) {
            code = code << 8 | static_cast<unsigned char>(bytes[at + (encoding.big_endian ? k : size - 1 - k)]);
        }
        return code;
    };
    std::string text;
    text.reserve(bytes.size() / size);
    for (std::size_t at = 0; at < bytes.size(); at += size) {
        std::uint32_t code = unit(at);
        if (size == 2 && code >> 10 == 0xD800 >> 10 && unit(at + 2) >> 10 == 0xDC00 >> 10) {
            at += 2;
            code = 0x10000 + ((code & 0x3FF) << 10) + (unit(at) & 0x3FF);
        }
        append_utf8(text, code);
    }
    return text;
}

/// The bytes of the character with which `text` begins, or 0 if they are not UTF-8.
std::size_t character_length(std::string_view text) {
    const auto lead = static_cast<unsigned char>(text.front());
    if (lead < 0x80) return 1;
    const std::size_t length = 2 + static_cast<std::size_t>(lead >= 0xE0) + static_cast<std::size_t>(lead >= 0xF0);
    if (lead < 0xC0 || lead > 0xF4 || text.size() < length) return 0;
    std::uint32_t code = lead & (0x7FU >> length);
    for (const char next : text.substr(1, length - 1)) {
        if ((static_cast<unsigned char>(next) & 0xC0) != 0x80) return 0;
        code = code << 6 | (static_cast<unsigned char>(next) & 0x3F);
    }
    constexpr std::array<std::uint32_t, 5> smallest{0, 0, 0x80, 0x800, 0x10000};
    return code >= smallest[length] && code <= 0x10FFFF && !is_surrogate(code) ? length : 0;
}

std::string valid_utf8(std::string text) {
    unsigned char all_bits = 0;
    for (const char byte : text) all_bits |= static_cast<unsigned char>(byte);
    if (all_bits < 0x80) return text;
    std::string valid;
    valid.reserve(text.size());
    for (std::string_view rest = text; !rest.empty();) {
        const std::size_t length = character_length(rest);
        valid += length > 0 ? rest.substr(0, length) : replacement_character;
        rest.remove_prefix(std::max<std::size_t>(length, 1));
    }
    return valid;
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

void refuse_archives(std::string_view bytes, std::string_view name) {
    if (bytes.starts_with("\x1F\x8B"))
        throw InputError(
            fmt::format("{}: is compressed twice, or comes from standard input; unpack it with gunzip", name));
    if (bytes.starts_with("PK\x03\x04") || bytes.starts_with("\xD0\xCF\x11\xE0")) {
        throw InputError(fmt::format("{}: is a workbook or an archive, not text; save it as CSV or unpack it", name));
    }
}

bool is_digit(char character) {
    return character >= '0' && character <= '9';
}

/// The length of the exponent, such as "D-03", with which `text` begins, or 0.
std::size_t fortran_exponent_length(std::string_view text) {
    if (text.size() < 2 || (text[0] != 'D' && text[0] != 'd')) return 0;
    const std::size_t first_digit = text[1] == '+' || text[1] == '-' ? 2 : 1;
    std::size_t end = first_digit;
    while (end < text.size() && is_digit(text[end])) ++end;
    return end > first_digit ? end : 0;
}

/// A number without a sign in C's spelling. One that is too small for a double is 0.
std::optional<LeadingNumber> leading_magnitude(std::string_view text) {
    if (text.empty() || (!is_digit(text[0]) && text[0] != '.')) return std::nullopt;
    LeadingNumber number;
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number.value);
    number.length = static_cast<std::size_t>(end - text.data());
    if (error == std::errc{}) return number;
    constexpr std::size_t longest_mantissa = 300;  // a longer one could overflow in spite of its exponent
    const bool underflow =
        error == std::errc::result_out_of_range && text.substr(0, number.length).find('-') < longest_mantissa;
    return underflow ? std::optional(number) : std::nullopt;
}

}  // namespace

std::string decode_text(std::string bytes, std::string_view name) {
    refuse_archives(bytes, name);
    const auto wide = wide_encoding_of(bytes);
    std::string text = wide ? from_wide(bytes, *wide, name) : valid_utf8(std::move(bytes));
    std::size_t start = 0;
    while (std::string_view(text).substr(start).starts_with(byte_order_mark)) start += byte_order_mark.size();
    text.erase(0, start);
    if (text.ends_with('\x1A')) text.pop_back();  // the end-of-file mark of DOS
    unify_line_ends(text);
    if (const std::size_t zero = text.find('\0'); zero != std::string::npos) {
        const auto line = 1 + std::ranges::count(std::string_view(text).substr(0, zero), '\n');
        throw InputError(fmt::format("{}: line {}: has a zero byte; text in UTF-8 or UTF-16 is expected", name, line));
    }
    return text;
}

std::string read_text_file(const std::filesystem::path& file) {
    return decode_text(read_file(file, max_text_bytes), file.string());
}

std::optional<LeadingNumber> leading_number(std::string_view text) {
    constexpr std::string_view typographic_minus = "\xE2\x88\x92";
    std::size_t sign_length = text.starts_with('-') || text.starts_with('+') ? 1 : 0;
    if (text.starts_with(typographic_minus)) sign_length = typographic_minus.size();
    const std::string_view digits = text.substr(sign_length);
    auto number = leading_magnitude(digits);
    if (!number) return std::nullopt;
    if (const std::size_t exponent = fortran_exponent_length(digits.substr(number->length)); exponent > 0) {
        std::string respelt(digits.substr(0, number->length + exponent));
        respelt[number->length] = 'e';
        number = leading_magnitude(respelt);
        if (!number) return std::nullopt;
    }
    const bool negative = sign_length > 0 && text[0] != '+';
    return LeadingNumber{negative ? -number->value : number->value, sign_length + number->length};
}

std::optional<double> parse_number(std::string_view text) {
    text = trim(text);
    const auto number = leading_number(text);
    return number && number->length == text.size() ? std::optional(number->value) : std::nullopt;
}

std::string_view take_line(std::string_view& text) {
    const std::string_view line = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(line.size() + 1, text.size()));
    return line;
}

std::string_view trim(std::string_view text) {
    // After ASCII's: the no-break, narrow no-break and zero-width spaces.
    constexpr std::array blanks{" "sv,        "\t"sv,           "\n"sv,           "\r"sv,
                                "\xC2\xA0"sv, "\xE2\x80\xAF"sv, "\xE2\x80\x8B"sv, byte_order_mark};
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
    std::string shown = valid_utf8(std::string(text));
    std::ranges::replace_if(
        shown, [](char byte) { return static_cast<unsigned char>(byte) < ' ' || byte == '\x7F'; }, ' ');
    return shown;
}

std::string joined(std::span<const double> numbers, std::string_view separator) {
    std::string text;
    for (const double number : numbers) {
        if (!text.empty()) text += separator;
        fmt::format_to(std::back_inserter(text), "{}", number);
    }
    return text;
}

std::string in_quotes(std::string_view text, std::size_t longest) {
    return fmt::format("\"{}{}\"", printable(text.substr(0, longest)), text.size() > longest ? "..." : "");
}

}  // namespace greenleaf::internal::formats
