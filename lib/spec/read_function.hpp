#pragma once

#include <filesystem>
#include <optional>
#include <vector>

#include "facade/bound_states.hpp"
#include "facade/file_sources.hpp"
#include "spec/entry.hpp"

namespace greenleaf::internal::spec {

/// Reads a job's `define`, if it has one.
Definitions read_definitions(const std::optional<Entry>& define);

std::vector<Hint> read_features(const Entry& list, int dimension);
std::vector<Nucleus> read_nuclei(const Entry& list, const SpaceData& space);

// These two ignore keys that are not theirs, since they share an object.
FileOptions read_file_options(const Entry& entry);
MoleculePart read_molecule_part(const Entry& entry);

Cavity read_cavity(const Entry& entry);

/// Reads a formula or Gaussians, which unlike a file have no dimension of their own.
RecipePtr read_described(const Entry& entry, const Definitions& definitions, int dimension);
/// Reads the value of the key "points".
RecipePtr read_points(const Entry& entry, const std::filesystem::path& folder);
/// Reads the key "environment" of `job`. It is null if there is none.
RecipePtr read_environment(const Entry& job, const std::filesystem::path& folder);

RecipePtr read_constant(const Entry& entry, int dimension);

// A job's function, or its list of them, is read in two steps, since a file among them may give the domain.

/// One function of the list.
struct FunctionPart {
    Entry entry;
    std::filesystem::path file{};
    std::vector<RecipePtr> from_file{};  ///< Empty unless it is a file.
    std::vector<FunctionPart> terms{};   ///< Empty unless it is a sum.
    RecipePtr points{};
};
using FunctionParts = std::vector<FunctionPart>;

/// Reads the files, whose paths are relative to `folder`.
FunctionParts open_function(const Entry& entry, const std::filesystem::path& folder, const Call& call);

/// A file must hold one function.
RecipePtr scalar_of(const FunctionPart& part, const Definitions& definitions, int dimension);

/// Those of `parts` and of their terms that are files.
std::vector<const FunctionPart*> files_among(const FunctionParts& parts);

/// A scalar function, or a vector field with a component for each axis.
struct JobFunction {
    std::vector<RecipePtr> components;  ///< Prepared for the job's space.
    bool is_vector = false;
    bool is_complex = false;  ///< The components are then all real parts, followed by all imaginary ones.
};

/// Whether a function is refused if it is complex, is taken as it comes, or is taken as complex in any case.
enum class Complexity { real, either, complex };

JobFunction read_function(const Entry& entry, const FunctionParts& parts, const SpacePtr& space,
                          const Definitions& definitions, const Call& call, Complexity complexity = Complexity::real);

}  // namespace greenleaf::internal::spec
