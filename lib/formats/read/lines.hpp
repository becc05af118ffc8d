#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "formats/text.hpp"
#include "tasks/context.hpp"
#include "tree/geometry.hpp"

namespace greenleaf::internal::formats {

/// Reads a decoded text line by line and word by word. Its errors begin with the file's name and the line's number.
///
/// Numbers may be written as Fortran does: two may touch, as in "1.0-2.0", and an exponent of three digits may lack its
/// letter, as in "0.33-101".
class Lines {
public:
    /// `text` and `name` must outlive it. The text begins after line number `before` of the file.
    Lines(std::string_view text, std::string_view name, std::size_t before = 0)
        : rest_(text), name_(name), number_(before) {}

    [[nodiscard]] std::string_view name() const { return name_; }
    [[nodiscard]] std::size_t number() const { return number_; }
    [[nodiscard]] std::string_view line() const { return line_; }
    [[nodiscard]] const std::vector<std::string_view>& words() const { return words_; }
    [[nodiscard]] std::string_view rest() const { return rest_; }

    /// Moves to the next line that is not blank, and returns whether there is one.
    bool advance();

    /// Advances, or refuses the file because it ends where `wanted` should follow.
    void expect(std::string_view wanted);

    /// Passes over one line, blank or not.
    void skip();

    /// How many of the line's words are numbers, before the first that is not.
    [[nodiscard]] std::size_t n_numbers() const;

    // These read the line from word `n` on. `what` names the number in an error, as in "an exponent".

    [[nodiscard]] double real(std::size_t n, std::string_view what) const;
    [[nodiscard]] int whole(std::size_t n, std::string_view what) const;
    [[nodiscard]] Vector vector(std::size_t n, std::string_view what, double unit = 1) const;

    /// Reads all the numbers of `block`, which begins on the next line, in parallel.
    [[nodiscard]] std::vector<double> numbers_in(std::string_view block, Context& context) const;

    /// Throws `InputError`, for the present line unless another is given.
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
