#pragma once

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cstddef>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>

#include "greenleaf/errors.hpp"
#include "layers.hpp"

namespace greenleaf::internal::formats {

/// Throws `InputError` with the message "name: why", where `name` is that of a file or a key.
[[noreturn]] inline void refuse(std::string_view name, std::string_view why) {
    throw InputError(std::string(name).append(": ").append(why));
}

/// Runs `step`, and puts `name` before the message of an `InputError`.
template <class Step>
auto naming(std::string_view name, const Step& step) {
    try {
        return step();
    } catch (const InputError& error) {
        refuse(name, error.what());
    }
}

/// Returns `bytes` as UTF-8 with lines that end in "\n". They are in UTF-8 unless a byte-order mark names another
/// encoding. Throws `InputError`, beginning with `name`, for data that is not text.
std::string decode_text(std::string bytes, std::string_view name);

/// Decoding puts this in the place of invalid bytes, such as the accented letters of Windows-1252.
inline constexpr std::string_view replacement_character = "\uFFFD";

/// The decoded text of a job or a table. Throws `InputError` if the file is missing, unreadable or too large.
std::string read_text_file(const std::filesystem::path& file);

/// The finite number that `text` holds in C's or Fortran's notation (1e-3, +1.0D-3). Blanks around it are ignored.
std::optional<double> parse_number(std::string_view text);

/// Whether `text` begins as such a number does.
bool starts_with_number(std::string_view text);

/// Removes the first line from `text` and returns it without its line break.
std::string_view take_line(std::string_view& text);

/// Removes the blanks around `text`, including no-break spaces.
std::string_view trim(std::string_view text);

/// Changes only ASCII letters, whatever the locale.
std::string lower_case(std::string_view text);

/// Returns `text` as UTF-8 that a terminal, XML and Cairo all accept. Control characters become spaces.
std::string printable(std::string_view text);

/// Quotes `text` for a message. It is made printable, and cut short after `longest` bytes.
std::string in_quotes(std::string_view text, std::size_t longest = 80);

}  // namespace greenleaf::internal::formats
