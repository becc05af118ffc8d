#pragma once

#include <string_view>

#include "greenleaf/export.hpp"

namespace greenleaf {

/// The version of the library that the program runs with, as "major.minor.patch".
GREENLEAF_API std::string_view version();

}  // namespace greenleaf
