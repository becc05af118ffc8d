#pragma once

#include <optional>
#include <vector>

#include "function/uniform_grid.hpp"
#include "greenleaf/basis_set.hpp"

namespace greenleaf::internal::formats {

/// What outputs inherit from the file that the source came from.
struct SourceLayout {
    std::optional<Counts> counts{};     ///< The shape of a grid or an array.
    std::optional<UniformGrid> grid{};  ///< An array has none.
    std::vector<Atom> atoms{};
    std::optional<Box> view{};  ///< The part of the domain that is of interest.
};

}  // namespace greenleaf::internal::formats
