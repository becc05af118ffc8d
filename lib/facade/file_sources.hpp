#pragma once

#include <filesystem>
#include <vector>

#include "facade/molecules.hpp"
#include "formats/file_options.hpp"

namespace greenleaf::internal::facade {

/// Returns one recipe for each component, so several only for a saved vector field. `part` is for a molecule's file.
std::vector<RecipePtr> from_file(const std::filesystem::path& file, FileOptions options, const Call& call,
                                 const MoleculePart& part = {});

/// The point charges in an array, a table or a PQR file. Without a `dimension` they have their own.
RecipePtr from_point_file(const std::filesystem::path& file, std::optional<int> dimension,
                          std::optional<LengthUnit> units);

/// Throws `InputError` unless the file holds one scalar function of `dimension`.
RecipePtr from_scalar_file(int dimension, const std::filesystem::path& file, const FileOptions& options,
                           const Call& call);

}  // namespace greenleaf::internal::facade
