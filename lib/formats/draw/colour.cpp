#include "formats/draw/colour.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace greenleaf::internal::formats {
namespace {

std::uint8_t encode_srgb(double linear) {
    linear = std::clamp(linear, 0.0, 1.0);
    const double encoded = linear < 0.0031308 ? 12.92 * linear : 1.055 * std::pow(linear, 1 / 2.4) - 0.055;
    return static_cast<std::uint8_t>(std::lround(255 * encoded));
}

/// Converts from CIE L*C*h under daylight D65, with the hue in degrees.
Colour from_lch(double lightness, double chroma, double hue) {
    const auto expand = [](double t) { return t > 6.0 / 29 ? t * t * t : 108.0 / 841 * (t - 4.0 / 29); };
    const double angle = hue * std::numbers::pi / 180;
    const double grey = (lightness + 16) / 116;
    const double x = 0.9505 * expand(grey + chroma * std::cos(angle) / 500);
    const double y = expand(grey);
    const double z = 1.089 * expand(grey - chroma * std::sin(angle) / 200);
    return {encode_srgb(3.2406 * x - 1.5372 * y - 0.4986 * z), encode_srgb(-0.9689 * x + 1.8758 * y + 0.0415 * z),
            encode_srgb(0.0557 * x - 0.2040 * y + 1.0570 * z)};
}

/// The chroma dips in the cyans, where the gamut of sRGB is narrow.
Colour sequential(double t) {
    return from_lch(14 + 79 * t, 24 + 110 * (t - 0.4) * (t - 0.4), 305 - 205 * t);
}

Colour diverging(double t) {
    const double strength = std::abs(2 * t - 1);
    const double chroma = strength * (100 - 50 * strength);
    return from_lch(97 - 67 * strength, chroma, t < 0.5 ? 262 + 25 * strength : 50 - 20 * strength);
}

}  // namespace

Colour colour_of_phase(double phase, double brightness) {
    return from_lch(70 * brightness, 42 * brightness, 25 + phase * 180 / std::numbers::pi);
}

Colour colour_at(ColourMap map, double position) {
    if (map == ColourMap::cyclic) return colour_of_phase(std::numbers::pi * (2 * position - 1), 1);
    constexpr int n_steps = 1024;  // That is finer than eight bits can show.
    static const auto tables = [] {
        std::array<std::array<Colour, n_steps + 1>, 2> colours{};
        for (int i = 0; i <= n_steps; ++i) {
            colours[0][i] = sequential(static_cast<double>(i) / n_steps);
            colours[1][i] = diverging(static_cast<double>(i) / n_steps);
        }
        return colours;
    }();
    if (map == ColourMap::reversed) position = 1 - position;
    return tables[map == ColourMap::sequential ? 0 : 1][std::lround(n_steps * std::clamp(position, 0.0, 1.0))];
}

}  // namespace greenleaf::internal::formats
