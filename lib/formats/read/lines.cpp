#include "formats/read/lines.hpp"

#include <fmt/format.h>

#include <cmath>

#include "formats/text.hpp"
#include "greenleaf/errors.hpp"

namespace greenleaf::internal::formats {
namespace {

/// Of the word with which `text` begins.
std::size_t length_of_word(std::string_view text) {
    bool has_point = false;
    for (std::size_t n = 0; n < text.size(); ++n) {
        const char c = text[n];
        if (c == ' ' || c == '\t' || c == '\xC2') return std::max<std::size_t>(n, 1);
        // Fortran drops the E from a three-digit exponent, which unlike a number that follows has no point.
        const bool follows_digit = n > 0 && text[n - 1] >= '0' && text[n - 1] <= '9';
        if (c == '-' && follows_digit) {
            const std::size_t end = text.find_first_not_of("0123456789", n + 1);
            if (!has_point || (end != std::string_view::npos && text[end] == '.')) return n;
        }
        has_point = has_point || c == '.';
    }
    return text.size();
}

}  // namespace

bool Lines::advance() {
    words_.clear();
    while (!rest_.empty() && words_.empty()) {
        ++number_;
        line_ = trim(take_line(rest_));
        for (std::string_view left = line_; !left.empty(); left = trim(left.substr(words_.back().size())))
            words_.push_back(left.substr(0, length_of_word(left)));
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

double Lines::real(std::size_t n, std::string_view what) const {
    const std::optional<double> value = n < words_.size() ? parse_number(words_[n]) : std::nullopt;
    if (!value) refuse_word(n, what);
    return *value;
}

int Lines::whole(std::size_t n, std::string_view what) const {
    const double value = real(n, what);
    if (value != std::round(value) || std::abs(value) > 2e9) refuse_word(n, what);
    return static_cast<int>(value);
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
