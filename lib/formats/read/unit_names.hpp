#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "formats/file_options.hpp"

namespace greenleaf::internal::formats {

/// The words of a heading such as "x/Å" or "units: [nm]".
std::vector<std::string_view> words_of_heading(std::string_view text);

/// The unit that `word` names. Short forms such as "A" and "au" do not count `in_prose`.
std::optional<LengthUnit> unit_named(std::string_view word, bool in_prose = false);

}  // namespace greenleaf::internal::formats
