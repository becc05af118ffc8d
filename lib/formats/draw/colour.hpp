#pragma once

#include <array>
#include <cstdint>

#include "layers.hpp"

namespace greenleaf::internal::formats {

/// Red, green and blue in sRGB.
using Colour = std::array<std::uint8_t, 3>;

inline constexpr Colour white{255, 255, 255};
inline constexpr Colour black{0, 0, 0};

/// Both have even steps of perceived lightness: from dark violet to light yellow, and from blue through white to red.
/// Chemists reverse the second for a potential.
enum class ColourMap { sequential, diverging, reversed, cyclic };

/// `position` runs from 0 to 1.
Colour colour_at(ColourMap map, double position);

/// The hue of a `phase` from -π to π, which is red at 0, and fades to black with a `brightness` from 1 to 0.
Colour colour_of_phase(double phase, double brightness);

/// The curves of a vector's components, which stay distinct without red-green vision.
inline constexpr std::array<Colour, 3> curve_colours{{{24, 90, 170}, {222, 130, 20}, {40, 40, 40}}};

}  // namespace greenleaf::internal::formats
