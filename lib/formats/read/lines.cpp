#include "formats/read/lines.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>

#include "tasks/graph.hpp"
#include "tasks/large_arrays.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::formats {
namespace {

bool is_blank(char character) {
    return character == ' ' || character == '\n' || character == '\t';
}

/// Whether the sign at `at` begins an exponent without a letter. In "1.0-100.5" it begins a second number.
bool begins_bare_exponent(std::string_view text, std::size_t at) {
    const std::string_view mantissa = text.substr(0, at);
    const std::string_view digits = text.substr(at + 1, text.find_first_not_of("0123456789.eEdD", at + 1) - at - 1);
    return digits.size() == 3 && digits.find_first_not_of("0123456789") == std::string_view::npos &&
           mantissa.find('.') != std::string_view::npos && mantissa.find_first_of("eEdD") == std::string_view::npos;
}

/// A word ends at a blank, at a no-break space, or where a second number begins with its sign.
std::string_view first_word(std::string_view text) {
    for (std::size_t n = 1; n < text.size(); ++n) {
        if (is_blank(text[n]) || text[n] == '\xC2') return text.substr(0, n);
        const bool is_sign_after_digit =
            (text[n] == '-' || text[n] == '+') && (text[n - 1] == '.' || (text[n - 1] >= '0' && text[n - 1] <= '9'));
        if (is_sign_after_digit && starts_with_number(text.substr(n)) && !begins_bare_exponent(text, n))
            return text.substr(0, n);
    }
    return text;
}

std::optional<double> value_of_word(std::string_view word) {
    if (const auto value = parse_number(word)) return value;
    const std::size_t sign = word.find_last_of("+-");
    if (sign == std::string_view::npos || !begins_bare_exponent(word, sign)) return std::nullopt;
    return parse_number(std::string(word).insert(sign, "e"));
}

struct Numbers {
    std::vector<double> values;
    std::string_view fault;  ///< Reading stopped at this word, which is not a number.
};

Numbers read_numbers(std::string_view text) {
    Numbers numbers;
    numbers.values.reserve(text.size() / 12);  // A cube's numbers take 13 characters.
    for (const char* at = text.begin(); at != text.end();) {
        if (is_blank(*at)) {
            ++at;
            continue;
        }
        double value = 0;
        const auto [after, error] = std::from_chars(at, text.end(), value);
        if (error == std::errc{} && after != text.end() && is_blank(*after) && std::isfinite(value)) {
            at = after;  // Nearly all numbers are of this plain kind.
        } else {
            const std::string_view word = first_word({at, text.end()});
            const std::optional<double> unusual = value_of_word(word);
            if (!unusual) return {{}, word};
            value = *unusual;
            at = word.end();
        }
        numbers.values.push_back(value);
    }
    return numbers;
}

}  // namespace

bool Lines::advance() {
    words_.clear();
    while (!rest_.empty() && words_.empty()) {
        ++number_;
        line_ = trim(take_line(rest_));
        for (std::string_view left = line_; !left.empty(); left = trim(left.substr(words_.back().size())))
            words_.push_back(first_word(left));
    }
    return !words_.empty();
}

void Lines::expect(std::string_view wanted) {
    if (!advance()) refuse(fmt::format("it ends where {} should follow, so it seems to be cut short", wanted));
}

void Lines::skip() {
    number_ += rest_.empty() ? 0 : 1;
    take_line(rest_);
}

std::size_t Lines::n_numbers() const {
    return std::ranges::find_if(words_, [](std::string_view word) { return !value_of_word(word); }) - words_.begin();
}

double Lines::real(std::size_t n, std::string_view what) const {
    const std::optional<double> value = n < words_.size() ? value_of_word(words_[n]) : std::nullopt;
    if (!value) refuse_word(n, what);
    return *value;
}

int Lines::whole(std::size_t n, std::string_view what) const {
    const double value = real(n, what);
    if (value != std::round(value) || std::abs(value) > 2e9) refuse_word(n, what);
    return static_cast<int>(value);
}

Vector Lines::vector(std::size_t n, std::string_view what, double unit) const {
    return {unit * real(n, what), unit * real(n + 1, what), unit * real(n + 2, what)};
}

std::vector<double> Lines::numbers_in(std::string_view block, Context& context) const {
    std::vector<std::string_view> pieces;
    for (std::string_view left = block; !left.empty(); left.remove_prefix(pieces.back().size()))
        pieces.push_back(left.substr(0, left.find_first_of(" \t\n", tuning::formats::bytes_per_piece)));
    std::vector<Numbers> parts(Pipeline::n_slots(context));
    Numbers all;
    const auto parse = [&](std::size_t piece, std::size_t slot) { parts[slot] = read_numbers(pieces[piece]); };
    const auto append = [&](std::size_t piece, std::size_t slot) {
        const auto& [values, fault] = parts[slot];
        if (!all.fault.empty()) return;
        if (piece == 0) reserve_large(all.values, (values.size() + values.size() / 64) * pieces.size(), nullptr);
        all.values.insert(all.values.end(), values.begin(), values.end());
        all.fault = fault;
    };
    Pipeline{"read numbers", parse, "append numbers", append}.run(context, "read numbers", pieces.size());
    if (all.fault.empty()) return std::move(all.values);
    refuse(fmt::format("{} is not a finite number such as 1.5E-03", in_quotes(all.fault)),
           number_ + 1 + std::count(block.data(), all.fault.data(), '\n'));
}

void Lines::refuse_word(std::size_t n, std::string_view what) const {
    if (n < words_.size()) refuse(fmt::format("found {} where {} should be", in_quotes(words_[n]), what));
    refuse(fmt::format("{} lacks {}{}", in_quotes(line_), what,
                       trim(rest_).empty() ? ", so the file seems to be cut short" : ""));
}

void Lines::refuse(std::string_view why, std::optional<std::size_t> line) const {
    throw InputError(fmt::format("{}: line {}: {}", name_, std::max<std::size_t>(1, line.value_or(number_)), why));
}

}  // namespace greenleaf::internal::formats
