#pragma once

#include <optional>
#include <vector>

#include "function/uniform_grid.hpp"
#include "greenleaf/basis_set.hpp"

namespace greenleaf::internal::formats {

/// What outputs inherit from the file that the source came from.
struct SourceLayout {
    std::optional<Counts> counts{};     ///< Of a cube or an array.
    std::optional<UniformGrid> grid{};  ///< Of a cube.
    std::vector<Atom> atoms{};
    std::optional<Box> view{};  ///< The part of the domain that is of interest.
};

}  // namespace greenleaf::internal::formats
