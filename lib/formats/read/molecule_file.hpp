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

/// By what the text begins with or, if that says nothing, by its name. Nothing if neither is one of those three's.
std::optional<MoleculeData> parse_molecule(std::string_view text, std::string_view name, const FileOptions& options,
                                           Context& context);

MoleculeData read_molecule_file(const std::filesystem::path& file, const FileOptions& options, Context& context);

}  // namespace greenleaf::internal::formats
