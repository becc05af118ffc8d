#pragma once

#include <filesystem>
#include <vector>

#include "facade/sources.hpp"
#include "job/json/entry.hpp"

namespace greenleaf::internal::job {

// A job's function, or its list of them, is read in two steps, since a file among them may give the domain.

/// One function of the list.
struct FunctionPart {
    Entry entry;
    std::filesystem::path file{};
    std::vector<RecipePtr> from_file{};  ///< Empty unless it is a file.
};
using FunctionParts = std::vector<FunctionPart>;

/// Reads the files, whose paths are relative to `folder`.
FunctionParts open_function(const Entry& entry, const std::filesystem::path& folder, const Call& call);

/// A scalar function, or a vector field with a component for each axis.
struct JobFunction {
    std::vector<RecipePtr> components;  ///< Prepared for the job's space.
    bool is_vector = false;
};

JobFunction read_function(const Entry& entry, const FunctionParts& parts, const SpacePtr& space,
                          const Definitions& definitions, const Call& call);

}  // namespace greenleaf::internal::job
