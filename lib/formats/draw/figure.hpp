#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "formats/draw/picture.hpp"

namespace greenleaf::internal::formats {

/// Coordinates run rightwards and downwards in a figure's units, which are an SVG's pixels at its natural size.
using Place = std::array<double, 2>;

using Polyline = std::vector<Place>;

/// Pixels that are stretched to fill a rectangle.
struct ImageMark {
    Place corner{};
    Place size{};
    std::size_t n_columns = 0;
    std::vector<Colour> pixels;  ///< Row by row from the top.
};

/// Where the lines overlap they are no darker.
struct LineMark {
    std::vector<Polyline> lines;
    Colour colour = black;
    double width = 1;
    double opacity = 1;
};

enum class Anchor { start, middle, end };

struct TextMark {
    std::string text;  ///< Printable UTF-8.
    Place at{};        ///< On the baseline.
    Anchor anchor = Anchor::start;
    double size = 0;
    bool reads_upwards = false;
};

using Mark = std::variant<ImageMark, LineMark, TextMark>;

/// All that a picture's file shows, on a white ground and in the order in which it is drawn.
struct Figure {
    Place corner{};  ///< The top left corner. The origin is the frame's top left corner.
    Place size{};
    Place frame{};  ///< The size of the rectangle that shows the function.
    std::vector<Mark> marks;
};

/// The room that a figure leaves for `text`.
inline double text_width(std::string_view text, double size) {
    constexpr double character_width = 0.64;  // A digit of DejaVu Sans is this wide for its size.
    const auto n_characters = std::ranges::count_if(text, [](char byte) { return (byte & 0xC0) != 0x80; });
    return static_cast<double>(n_characters) * character_width * size;
}

/// Gives the picture its title, labelled axes, and a colour bar or a legend.
Figure lay_out(const Picture& picture);

/// The PNG has at least one pixel for each sample. Its text fields also hold the title and the ranges.
std::string png_of(const Picture& picture);

/// A PNG of the pixels alone, for an SVG to embed.
std::string png_of(const ImageMark& image);

std::string svg_of(const Picture& picture);

}  // namespace greenleaf::internal::formats
