#pragma once

#include <optional>
#include <string_view>

#include "layers.hpp"

namespace greenleaf::internal::formats {

/// The atomic number for an element's symbol in either letter case, which may have a serial number as in "C12".
/// Hydrogen's isotopes D and T give 1, and the dummy atoms X and Bq give 0.
std::optional<int> atomic_number(std::string_view label);

}  // namespace greenleaf::internal::formats
