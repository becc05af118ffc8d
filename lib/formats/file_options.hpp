#pragma once

#include <optional>
#include <string>

#include "greenleaf/basis_set.hpp"
#include "molecule/nuclei.hpp"

namespace greenleaf::internal::formats {

enum class LengthUnit { bohr, angstrom, nm };

inline double bohr_per(LengthUnit unit) {
    return unit == LengthUnit::bohr ? 1 : (unit == LengthUnit::nm ? 10 : 1) * bohr_per_angstrom;
}

/// A remark such as "lengths in bohr, converted from nm".
inline std::string describe_lengths(LengthUnit unit) {
    if (unit == LengthUnit::bohr) return "lengths in bohr";
    return std::string("lengths in bohr, converted from ") + (unit == LengthUnit::nm ? "nm" : "angstrom");
}

/// What the user says of a file.
struct FileOptions {
    std::optional<LengthUnit> units{};  ///< This overrides the unit that the file gives its lengths.
    std::optional<int> component{};     ///< Which of several values per point to take, counted from 1.
    std::optional<double> charge{};
    NuclearCharges nuclear_charges{};
    std::string density{};           ///< Which of an fchk file's densities to take.
    bool wants_one_orbital = false;  ///< Then it does not matter whether the file holds all the electrons.

    [[nodiscard]] bool names_nuclei() const {
        return !nuclear_charges.by_element.empty() || !nuclear_charges.by_atom.empty();
    }
};

}  // namespace greenleaf::internal::formats
