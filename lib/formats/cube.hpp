#pragma once

#include <vector>

#include "formats/file_options.hpp"
#include "function/uniform_grid.hpp"
#include "greenleaf/basis_set.hpp"

namespace greenleaf::internal::formats {

/// Lengths are in bohr.
struct CubeHeader {
    UniformGrid grid;
    std::vector<Atom> atoms;
};

}  // namespace greenleaf::internal::formats
