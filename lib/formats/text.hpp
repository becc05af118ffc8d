#pragma once

#include <fmt/ranges.h>
#include <cstddef>
#include <filesystem>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "layers.hpp"

namespace greenleaf::internal::formats {

/// `bytes` as UTF-8 without a byte-order mark and with lines that end in "\n". UTF-16 and UTF-32 are recognised with
/// or without a mark; bytes that are not UTF-8 become U+FFFD. Throws `InputError`, beginning with `name`, for data
/// that is not text.
std::string decode_text(std::string bytes, std::string_view name);

/// What `decode_text` puts in the place of a byte that is not UTF-8.
inline constexpr std::string_view replacement_character = "\xEF\xBF\xBD";

/// The decoded text of a job or a table. Throws `InputError` if the file is missing, unreadable or too large.
std::string read_text_file(const std::filesystem::path& file);

/// The finite number that `text` spells in C's or Fortran's way (1e-3, +1.0D-3), with blanks around it or not.
std::optional<double> parse_number(std::string_view text);

struct LeadingNumber {
    double value = 0;
    std::size_t length = 0;
};

/// The finite number, spelt as for `parse_number`, with which `text` begins.
std::optional<LeadingNumber> leading_number(std::string_view text);

/// Removes the first line from `text` and returns it without its end.
std::string_view take_line(std::string_view& text);

/// `text` without the blanks around it, no-break spaces among them.
std::string_view trim(std::string_view text);

/// `text` with ASCII letters in lower case.
std::string lower_case(std::string_view text);

/// `text` as valid UTF-8, with spaces for its control characters.
std::string printable(std::string_view text);

/// The numbers with the digits that give them back. Unlike `fmt::join`, this adds nothing to the time of a build.
std::string joined(std::span<const double> numbers, std::string_view separator);

/// `text` in quotes for a message, printable and cut short after `longest` bytes.
std::string in_quotes(std::string_view text, std::size_t longest = 80);

}  // namespace greenleaf::internal::formats
