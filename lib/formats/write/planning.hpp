#pragma once

#include <array>
#include <vector>

#include "formats/format.hpp"
#include "formats/write/output.hpp"
#include "function/uniform_grid.hpp"

namespace greenleaf::internal::formats {

/// A request that has been checked, with its defaults filled in.
struct OutputPlan {
    FileFormat format = FileFormat::glf;
    bool at_probes = false;
    Box box;                        ///< What the output covers. It is flat along the axis of a slice.
    std::vector<int> open_axes;     ///< The axes along which `box` is not flat.
    UniformGrid grid;               ///< For a picture, these are the centres of the pixels.
    std::array<bool, 3> repeats{};  ///< For VASP and XSF, whether the grid is one period along that axis.
    std::optional<Frame> turned{};  ///< The axes of `box` and `grid`, for a picture in a molecule's slanted plane.
};

/// Throws `InputError`, with a message that begins with the key at fault. It looks at no file.
OutputPlan plan_output(const OutputRequest& request, const Geometry& geometry, const OutputDefaults& defaults);

}  // namespace greenleaf::internal::formats
