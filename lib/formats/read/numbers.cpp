#include "formats/read/numbers.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <optional>

#include "formats/text.hpp"
#include "tasks/graph.hpp"
#include "tasks/large_arrays.hpp"

namespace greenleaf::internal::formats {
namespace {

/// A few milliseconds of parsing.
constexpr std::size_t bytes_per_task = 1 << 20;

constexpr std::string_view whitespace = " \t\n";
constexpr std::string_view decimal_digits = "0123456789";

bool is_blank(char character) {
    return character == ' ' || character == '\n' || character == '\t';
}

bool is_sign(char character) {
    return character == '-' || character == '+';
}

/// Fortran drops the letter from an exponent of three digits: 0.33004-101. In 1.0-100.5 a second number begins.
bool has_bare_exponent(std::string_view mantissa, std::string_view rest) {
    const bool ends_after_three_digits = std::min(rest.find_first_not_of(decimal_digits, 1), rest.size()) == 4 &&
                                         (rest.size() == 4 || is_blank(rest[4]) || is_sign(rest[4]));
    return ends_after_three_digits && mantissa.find('.') != std::string_view::npos &&
           mantissa.find_first_of("eEdD") == std::string_view::npos;
}

/// Numbers that touch are told apart by the second one's sign; without a sign they cannot be.
std::optional<LeadingNumber> leading_value(std::string_view text) {
    const auto number = leading_number(text);
    if (!number || number->length == text.size() || is_blank(text[number->length])) return number;
    const std::string_view mantissa = text.substr(0, number->length);
    const std::string_view rest = text.substr(number->length);
    if (!is_sign(rest[0])) return std::nullopt;
    if (!has_bare_exponent(mantissa, rest)) return number;
    const auto value = parse_number(fmt::format("{}e{}", mantissa, rest.substr(0, 4)));
    return value ? std::optional(LeadingNumber{*value, mantissa.size() + 4}) : std::nullopt;
}

/// Takes numbers in C's spelling from the front of `text`, as long as a blank follows each. That is nearly all of them.
void take_plain_numbers(std::string_view& text, std::vector<double>& values) {
    const char* end = text.data() + text.size();
    const char* at = text.data();
    for (;;) {
        while (at != end && is_blank(*at)) ++at;
        double value = 0;
        const auto [after, error] = std::from_chars(at, end, value);
        if (error != std::errc{} || after == end || !is_blank(*after) || !std::isfinite(value)) break;
        values.push_back(value);
        at = after;
    }
    text = {at, end};
}

}  // namespace

Numbers numbers_in(std::string_view text) {
    Numbers numbers;
    numbers.values.reserve(text.size() / 12);  // the usual field has 13 characters
    for (take_plain_numbers(text, numbers.values); !text.empty(); take_plain_numbers(text, numbers.values)) {
        if (const auto number = leading_value(text)) {
            numbers.values.push_back(number->value);
            text.remove_prefix(number->length);
        } else {
            numbers.fault = text.substr(0, text.find_first_of(whitespace));
            break;
        }
    }
    return numbers;
}

Numbers many_numbers_in(std::string_view text, Context& context) {
    std::vector<std::string_view> pieces;
    for (std::string_view rest = text; !rest.empty(); rest.remove_prefix(pieces.back().size())) {
        pieces.push_back(rest.substr(0, rest.find_first_of(whitespace, bytes_per_task)));
    }
    std::vector<Numbers> parts(Pipeline::n_slots(context));
    Numbers all;
    const auto parse = [&](std::size_t piece, std::size_t slot) { parts[slot] = numbers_in(pieces[piece]); };
    const auto append = [&](std::size_t piece, std::size_t slot) {
        const auto& [values, fault] = parts[slot];
        if (!all.fault.empty()) return;
        if (piece == 0) reserve_large(all.values, (values.size() + values.size() / 64) * pieces.size(), nullptr);
        all.values.insert(all.values.end(), values.begin(), values.end());
        all.fault = fault;
    };
    Pipeline{"read numbers", parse, "append numbers", append}.run(context, "read numbers", pieces.size());
    return all;
}

bool ends_inside_a_number(std::string_view text) {
    constexpr int n_compared = 6;
    if (text.empty() || is_blank(text.back())) return false;
    const auto take_exponent_length = [&text] {
        text = trim(text);
        const std::string_view word = text.substr(text.find_last_of(whitespace) + 1);
        text.remove_suffix(word.size());
        return word.size() - std::min(word.find_last_of("eEdD"), word.size());
    };
    constexpr std::size_t whole = std::string_view("E-05").size();
    if (take_exponent_length() >= whole) return false;
    for (int i = 0; i < n_compared; ++i) {
        if (take_exponent_length() < whole) return false;
    }
    return true;
}

}  // namespace greenleaf::internal::formats
