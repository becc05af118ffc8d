#pragma once

#include <memory>
#include <vector>

#include "function/refinement/calculator.hpp"

namespace greenleaf::internal::function {

/// The indicator of `box`, blurred along some axes by a normal density. A brick's images add up to 1.
struct SoftWindow {
    Box box{};
    Vector blur{};     ///< The density's width; 0 on an axis where the window is 1 everywhere.
    double reach = 0;  ///< It is taken for 0 or 1 this many widths from a face.
};

/// The sum of some copies of a function, each zero outside its own box, times a window.
struct Images {
    Field field;
    std::vector<Vector> shifts;
    SoftWindow window{};
    double negligible = 0;  ///< Boxes of the function whose root mean square is under this are left out.
};

/// Projects `images` exactly on the boxes of `space`, which has at least their order, and any box. A leaf's `height` is
/// the error that its originals had at a point. The arguments must outlive the result.
std::unique_ptr<Calculator> image_calculator(const SpaceData& space, const Images& images);

}  // namespace greenleaf::internal::function
