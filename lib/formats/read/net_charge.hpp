#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "formats/file_options.hpp"
#include "molecule/molecule.hpp"

// Files seldom state their net charge, and miscount it in many ways. These throw `InputError` without the file's name.

namespace greenleaf::internal::formats {

/// Occupations have as few as two decimals, so counts of electrons that are this near are meant to be equal.
inline constexpr double same_count = 0.02;

/// Returns for each atom whether it was given a charge.
std::vector<bool> set_nuclear_charges(std::vector<Atom>& atoms, const NuclearCharges& charges);

/// Gives a wavefunction the occupations and the nuclear charges that its basis and orbitals call for, or that fit
/// `options`, and sets its `charge`. Refuses it, with the keys that would settle it, if that leaves a choice.
void settle_charge(MoleculeData& molecule, const FileOptions& options, Context& context);

/// As "; valence charges O 6, Cl 7", for those of `atoms` that differ from the `written` ones.
std::string describe_valence(std::span<const Atom> atoms, std::span<const Atom> written);

/// Says what the counts are, then the `cause` for doubt, then the keys that settle it.
[[noreturn]] void refuse_charge(double electrons, std::span<const Atom> atoms, const FileOptions& options,
                                std::string_view cause);

}  // namespace greenleaf::internal::formats
