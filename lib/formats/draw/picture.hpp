#pragma once

#include <array>
#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "formats/draw/colour.hpp"
#include "formats/output_plan.hpp"
#include "function/field.hpp"
#include "greenleaf/basis_set.hpp"
#include "tasks/context.hpp"

namespace greenleaf::internal::formats {

/// A place in a picture's frame, which runs from 0 to 1 rightwards and upwards.
using Spot = std::array<double, 2>;

/// A straight line, from the lower or left end.
using Stroke = std::array<Spot, 2>;

struct PictureScale {
    std::string label;
    double lower = 0;
    double upper = 1;
};

struct AtomMark {
    Spot spot;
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
    std::vector<Stroke> outlines;           ///< Between leaves, but not between those too small to see.
    std::vector<std::vector<Spot>> curves;  ///< One for each component.
    PictureScale shades;
    ColourMap map = ColourMap::sequential;
    std::vector<Colour> pixels;  ///< Row by row from the top; empty if there are curves.
    std::vector<AtomMark> atoms;
};

struct PictureAtoms {
    std::span<const Atom> shown{};
    std::span<const Atom> nuclei{};  ///< Their potential is added to the values, and its poles are cut off.
};

/// The colour map of a vector shows its magnitude.
Picture picture_of(std::span<const Field> components, const OutputPlan& plan, std::string_view title, Context& context,
                   const PictureAtoms& atoms = {});

}  // namespace greenleaf::internal::formats
