#pragma once

#include <optional>

#include "formats/cube.hpp"
#include "function/uniform_grid.hpp"

namespace greenleaf::internal::formats {

/// What outputs inherit from the file that the source came from.
struct SourceLayout {
    std::optional<Counts> counts;  ///< Of a cube or an array.
    std::optional<CubeHeader> cube;
};

}  // namespace greenleaf::internal::formats
