#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "formats/read/function_file.hpp"
#include "function/sources/source.hpp"
#include "tasks/context.hpp"

namespace greenleaf::internal {

using namespace job;

/// What a public `Source` holds: how to make the engine's source once the space is known.
struct Recipe {
    using Warnings = std::vector<std::string>;

    /// Adds to the warnings.
    std::function<Source(const SpacePtr&, Context&, Warnings&)> prepare;

    SpacePtr space{};                    ///< Of the function that it was made from.
    std::optional<Geometry> geometry{};  ///< Of that function, or of its file.
    SourceLayout layout{};
};

/// `field` with those of `warnings` that it lacks.
Field with_warnings(Field field, const Recipe::Warnings& warnings);

}  // namespace greenleaf::internal
