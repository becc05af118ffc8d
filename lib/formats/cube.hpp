#pragma once

#include <optional>
#include <vector>

#include "function/uniform_grid.hpp"

namespace greenleaf::internal::formats {

enum class LengthUnit { bohr, angstrom };

struct CubeOptions {
    std::optional<LengthUnit> units;  ///< Of the file's lengths, whatever the signs of its counts say.
    std::optional<int> component;     ///< Which of several values per point to take, counted from 1.
};

struct Atom {
    int number = 0;
    double charge = 0;
    Vector at{};
};

/// Lengths are in bohr.
struct CubeHeader {
    UniformGrid grid;
    std::vector<Atom> atoms;
};

}  // namespace greenleaf::internal::formats
