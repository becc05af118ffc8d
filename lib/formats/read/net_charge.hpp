#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "formats/file_options.hpp"
#include "molecule/molecule.hpp"

// Files seldom state their net charge, and miscount it in many ways. These throw `InputError` without the file's name.

namespace greenleaf::internal::formats {

/// Returns for each atom whether it was given a charge.
std::vector<bool> set_nuclear_charges(std::vector<Atom>& atoms, const NuclearCharges& charges);

/// Corrects a wavefunction's occupations and nuclear charges to fit its basis, its orbitals and `options`, and sets its
/// `charge`. If more than one interpretation fits, it refuses the file and names the keys that would decide.
void settle_charge(MoleculeData& molecule, const FileOptions& options, Context& context);

/// A remark that lists those charges of `atoms` that differ from the `written` ones, as in "O 6, Cl 7".
std::string describe_valence(std::span<const Atom> atoms, std::span<const Atom> written);

/// The message gives the counts of electrons and protons, the likely `cause`, and the keys that would decide.
[[noreturn]] void refuse_charge(double electrons, std::span<const Atom> atoms, const FileOptions& options,
                                std::string_view cause);

}  // namespace greenleaf::internal::formats
