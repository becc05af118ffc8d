#pragma once

#include <array>
#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "formats/draw/colour.hpp"
#include "formats/write/planning.hpp"
#include "function/field.hpp"
#include "greenleaf/basis_set.hpp"
#include "tasks/context.hpp"

namespace greenleaf::internal::formats {

/// A place in a picture's frame, which runs from 0 to 1 rightwards and upwards.
using FramePoint = std::array<double, 2>;

/// A straight line, from the lower or left end.
using Stroke = std::array<FramePoint, 2>;

struct PictureScale {
    std::string label;
    double lower = 0;
    double upper = 1;
};

struct AtomMark {
    FramePoint point;
    std::string symbol;  ///< Empty for an atom that is far from the picture's plane.
};

/// What .svg and .png files show: curves, or a colour map.
struct Picture {
    std::string title;
    std::string place;  ///< The coordinates that are held fixed, as "z = 0.5".
    std::size_t width = 0;
    std::size_t height = 0;
    PictureScale across;
    PictureScale up;
    std::vector<Stroke> outlines;                 ///< The borders between leaves, unless those are too small to see.
    std::vector<std::vector<FramePoint>> curves;  ///< One for each component.
    bool is_complex = false;                      ///< The curves are then pairs of a real and an imaginary part.
    PictureScale shades;
    ColourMap map = ColourMap::sequential;
    std::vector<Colour> pixels;  ///< Row by row from the top; empty if there are curves.
    std::vector<Stroke> contour;
    std::vector<AtomMark> atoms;
};

/// Samples the function for a picture. A vector field's colour map shows its magnitude, and the poles of a potential's
/// nuclei are cut off.
Picture picture_of(std::span<const Field> components, const OutputPlan& plan, const OutputRequest& request,
                   const OutputDefaults& defaults, Context& context);

}  // namespace greenleaf::internal::formats
