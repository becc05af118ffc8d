#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "formats/text.hpp"

namespace greenleaf::internal::formats {

/// Reads a decoded text line by line, and refuses it with its name and the line.
class Lines {
public:
    /// Both must outlive it. The text begins after the line `before`.
    Lines(std::string_view text, std::string_view name, std::size_t before = 0)
        : rest_(text), name_(name), number_(before) {}

    [[nodiscard]] std::size_t number() const { return number_; }
    [[nodiscard]] std::string_view rest() const { return rest_; }

    /// Moves to the next line that is not blank, if there is one.
    bool advance();

    /// The same, but refuses the file if it ends where `wanted` should follow.
    void expect(std::string_view wanted);

    /// Passes over one line, blank or not.
    void skip();

    /// The present line, and its words. Numbers that touch, as in "1.0-2.0", are a word each.
    [[nodiscard]] std::string_view line() const { return line_; }
    [[nodiscard]] const std::vector<std::string_view>& words() const { return words_; }

    // Word `n` as a number. `what` names it, as "an exponent" does.

    [[nodiscard]] double real(std::size_t n, std::string_view what) const;
    [[nodiscard]] int whole(std::size_t n, std::string_view what) const;

    /// Throws `InputError`, for the present line or for `line`.
    [[noreturn]] void refuse(std::string_view why, std::optional<std::size_t> line = {}) const;
    void refuse_if(const std::optional<std::string>& fault, std::optional<std::size_t> line = {}) const {
        if (fault) refuse(*fault, line);
    }

private:
    [[noreturn]] void refuse_word(std::size_t n, std::string_view what) const;

    std::string_view rest_;
    std::string_view name_;
    std::size_t number_;
    std::string_view line_;
    std::vector<std::string_view> words_;
};

}  // namespace greenleaf::internal::formats
