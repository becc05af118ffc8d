#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "basis/complex.hpp"
#include "function/refinement/calculator.hpp"

namespace greenleaf::internal::function {

/// The indicator of `box`, blurred along some axes by a normal density. The images of a brick's window add up to 1.
struct SoftWindow {
    Box box{};
    Vector blur{};     ///< The density's width; 0 on an axis where the window is 1 everywhere.
    double reach = 0;  ///< Beyond this many widths from a face, the window counts as 0 or 1.
};

/// The sum of shifted copies of a function, each zero outside its own box, times a window.
struct Images {
    Field field;
    std::vector<Vector> shifts;
    SoftWindow window{};
    double negligible = 0;  ///< Boxes of the function whose root mean square is under this are left out.

    /// With `imaginary`, the sum is the real part of that of a complex function, times `factor` and with the phase
    /// `bloch`·shift on each copy.
    std::optional<Field> imaginary{};
    Complex factor = 1;
    Vector bloch{};
};

/// Projects `images` exactly on the boxes of `space`, which may cover any region but needs at least their order. A
/// leaf's `height` is the pointwise error that it inherits from the original. The arguments must outlive the result.
std::unique_ptr<Calculator> image_calculator(const SpaceData& space, const Images& images);

}  // namespace greenleaf::internal::function
