#pragma once

#include <filesystem>
#include <vector>

#include "facade/molecules.hpp"
#include "formats/cube.hpp"

namespace greenleaf::internal::facade {

/// One for each component: several only for a saved vector field. `part` is for a molecule's file.
std::vector<RecipePtr> from_file(const std::filesystem::path& file, FileOptions options, const Call& call,
                                 const MoleculePart& part = {});

/// The same for a file that must hold one function of `dimension`.
RecipePtr from_scalar_file(int dimension, const std::filesystem::path& file, const FileOptions& options,
                           const Call& call);

}  // namespace greenleaf::internal::facade
