#pragma once

#include <string_view>

#include "layers.hpp"

namespace greenleaf::internal::formats {

// Heights on the glyphs' grid, whose unit is the same across and up.
inline constexpr double glyph_baseline = 3;
inline constexpr double glyph_small_height = 10;
inline constexpr double glyph_capital_height = 13;
inline constexpr double glyph_font_size = 14;

/// The path of a pen, as points of two hexadecimal digits, x and y, with "|" where the pen is lifted. A point after
/// "~" is the control point of a parabola, which ends at the next point, or midway to it if that is another such.
/// Empty if `character`, in UTF-8, has no glyph of its own.
std::string_view glyph_path(std::string_view character);

/// A letter, and the path of an accent that stands on the height of 0 and is centred on an x of 2.
struct AccentedLetter {
    char letter = 0;
    std::string_view accent;
};

/// With the letter 0 if `character` is not one.
AccentedLetter accented_letter(std::string_view character);

/// A character that is a small copy of another, with its baseline raised by `rise`.
struct ScriptCharacter {
    char original = 0;
    double rise = 0;
};

/// With the original 0 if `character` is no superscript or subscript.
ScriptCharacter script_character(std::string_view character);

}  // namespace greenleaf::internal::formats
