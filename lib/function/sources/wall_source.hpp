#pragma once

#include <array>
#include <memory>
#include <optional>
#include <vector>

#include "function/sources/source.hpp"

namespace greenleaf::internal::function {

/// A function's values on a wall, an edge or a corner of the box, extended into the box. In a cell, the axes are the
/// brick's.
struct WallTerm {
    /// The data are read at one end of an axis, and the term decays from there as (1 - distance / side)^power.
    struct Pin {
        int end;
        int power;
    };

    std::shared_ptr<const SampledSource> data;
    double factor = 1;
    std::array<std::optional<Pin>, 3> pins{};
};

/// The sum of `terms`.
std::shared_ptr<const SampledSource> wall_source(const Geometry& geometry, std::vector<WallTerm> terms);

}  // namespace greenleaf::internal::function
