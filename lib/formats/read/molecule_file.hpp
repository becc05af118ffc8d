#pragma once

#include <filesystem>
#include <optional>
#include <string_view>

#include "formats/file_options.hpp"
#include "molecule/molecule.hpp"

namespace greenleaf::internal::formats {

// Each takes a decoded text, gives lengths in bohr, and throws `InputError`, beginning with `name` and the line.

MoleculeData parse_molden(std::string_view text, std::string_view name, const FileOptions& options, Context& context);
MoleculeData parse_fchk(std::string_view text, std::string_view name, const FileOptions& options, Context& context);
MoleculeData parse_xyz(std::string_view text, std::string_view name, const FileOptions& options);

/// Picks one of those formats by the beginning of the text, or else by the name. Returns nothing if none fits.
std::optional<MoleculeData> parse_molecule(std::string_view text, std::string_view name, const FileOptions& options,
                                           Context& context);

MoleculeData read_molecule_file(const std::filesystem::path& file, const FileOptions& options, Context& context);

}  // namespace greenleaf::internal::formats
