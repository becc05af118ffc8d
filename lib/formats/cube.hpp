#pragma once

#include <optional>
#include <vector>

#include "function/uniform_grid.hpp"
#include "greenleaf/basis_set.hpp"

namespace greenleaf::internal::formats {

enum class LengthUnit { bohr, angstrom };

struct CubeOptions {
    std::optional<LengthUnit> units;  ///< Of the file's lengths, whatever the signs of its counts say.
    std::optional<int> component;     ///< Which of several values per point to take, counted from 1.
};

/// Lengths are in bohr.
struct CubeHeader {
    UniformGrid grid;
    std::vector<Atom> atoms;
};

}  // namespace greenleaf::internal::formats
