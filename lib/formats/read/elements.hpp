#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "molecule/nuclei.hpp"

namespace greenleaf::internal::formats {

/// Returns a symbol such as "Cl", or "X" if no element has that number.
std::string element_symbol(int number);

/// The atomic number for an element's symbol in either letter case, which may have a serial number as in "C12".
/// Hydrogen's isotopes D and T give 1, and the dummy atoms X and Bq give 0.
std::optional<int> atomic_number(std::string_view label);

/// An atom's label as programs write it.
struct AtomLabel {
    std::optional<int> number;  ///< The atomic number of the element that it seems to name.
    bool is_ghost = false;      ///< It is marked as in "Bq", "bq-H", "H-ghost", "Gh(H)", "X-H", "@H" or "H:".
};

AtomLabel read_label(std::string_view label);

}  // namespace greenleaf::internal::formats
