#pragma once

#include <vector>

#include "formats/format.hpp"
#include "function/uniform_grid.hpp"

namespace greenleaf::internal::formats {

/// A request that has been checked, with its defaults filled in.
struct OutputPlan {
    FileFormat format = FileFormat::glf;
    bool at_probes = false;
    Box box;                        ///< What the output covers. It is flat along the axis of a slice.
    std::vector<int> open_axes;     ///< Those along which `box` is not flat.
    UniformGrid grid;               ///< For a picture, the centres of the pixels.
    std::array<bool, 3> repeats{};  ///< For VASP and XSF: the grid is one period of the function along that axis.
};

}  // namespace greenleaf::internal::formats
