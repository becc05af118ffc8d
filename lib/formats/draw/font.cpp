#include "formats/draw/font.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "formats/draw/glyphs.hpp"

namespace greenleaf::internal::formats {
namespace {

// In the glyphs' units.
constexpr double pen_width = 1.1;
constexpr double letter_gap = 2.4;
constexpr double word_gap = 4;
constexpr double accent_gap = 1.7;

constexpr double script_scale = 0.65;
constexpr std::string_view empty_box = "03 0d 6d 63 03";
constexpr std::string_view dotless_i = "0a 03";

/// Strokes on the glyphs' grid, where y runs upwards.
using Strokes = std::vector<Polyline>;

Place between(const Place& a, const Place& b, double t) {
    return {std::lerp(a[0], b[0], t), std::lerp(a[1], b[1], t)};
}

void add_parabola(Polyline& line, const Place& control, const Place& end) {
    constexpr int n_segments = 6;  // smooth at the largest size of a title
    const Place start = line.back();
    for (int i = 1; i <= n_segments; ++i) {
        const double t = static_cast<double>(i) / n_segments;
        line.push_back(between(between(start, control, t), between(control, end, t), t));
    }
}

Strokes strokes_of(std::string_view path) {
    const auto digit = [](char hex) -> double { return hex <= '9' ? hex - '0' : hex - 'a' + 10; };
    Strokes strokes(1);
    std::optional<Place> control;
    for (std::size_t at = 0; at < path.size(); at += 3) {
        if (at > 0 && path[at - 1] == '|') strokes.emplace_back();
        const bool is_control = path[at] == '~';
        if (is_control) ++at;
        const Place point{digit(path[at]), digit(path[at + 1])};
        if (control) {
            add_parabola(strokes.back(), *control, is_control ? between(*control, point, 0.5) : point);
        } else if (!is_control) {
            strokes.back().push_back(point);
        }
        control = is_control ? std::optional(point) : std::nullopt;
    }
    return strokes;
}

double right_end(const Strokes& strokes) {
    double end = 0;
    for (const Polyline& line : strokes) {
        for (const Place& place : line) end = std::max(end, place[0]);
    }
    return end;
}

void add_moved(Strokes& all, Strokes added, double scale, const Place& shift) {
    for (Polyline& line : added) {
        for (Place& place : line) place = {scale * place[0] + shift[0], scale * place[1] + shift[1]};
        all.push_back(std::move(line));
    }
}

Strokes glyph_of(std::string_view character) {
    if (const std::string_view path = glyph_path(character); !path.empty()) return strokes_of(path);
    if (const auto [letter, accent] = accented_letter(character); letter != 0) {
        Strokes strokes = strokes_of(letter == 'i' ? dotless_i : glyph_path({&letter, 1}));
        const double height = letter >= 'a' ? glyph_small_height : glyph_capital_height;
        add_moved(strokes, strokes_of(accent), 1, {right_end(strokes) / 2 - 2, height + accent_gap});
        return strokes;
    }
    if (const auto [original, rise] = script_character(character); original != 0) {
        Strokes strokes;
        add_moved(strokes, strokes_of(glyph_path({&original, 1})), script_scale,
                  {0, (1 - script_scale) * glyph_baseline + rise});
        return strokes;
    }
    return strokes_of(empty_box);
}

std::string_view take_character(std::string_view& text) {
    std::size_t length = 1;
    while (length < text.size() && (text[length] & 0xC0) == 0x80) ++length;
    const std::string_view character = text.substr(0, length);
    text.remove_prefix(length);
    return character;
}

/// With the baseline at a height of 0.
Strokes line_of_text(std::string_view text) {
    Strokes strokes;
    for (double x = 0; !text.empty();) {
        const std::string_view character = take_character(text);
        if (character == " " || character == "\u00A0") {
            x += word_gap;
            continue;
        }
        Strokes glyph = glyph_of(character);
        const double advance = right_end(glyph) + letter_gap;
        add_moved(strokes, std::move(glyph), 1, {x, -glyph_baseline});
        x += advance;
    }
    return strokes;
}

}  // namespace

LineMark lettering_of(const TextMark& text) {
    const double unit = text.size / glyph_font_size;
    LineMark mark{.lines = line_of_text(text.text), .width = pen_width * unit};
    const double natural_width = unit * right_end(mark.lines);
    const double width = std::min(natural_width, text_width(text.text, text.size));
    const double unit_along = width < natural_width ? unit * width / natural_width : unit;
    const double start = text.anchor == Anchor::start ? 0 : text.anchor == Anchor::middle ? -width / 2 : -width;
    for (Polyline& line : mark.lines) {
        for (Place& place : line) {
            const double along = start + unit_along * place[0];
            const double above = unit * place[1];
            place = text.reads_upwards ? Place{text.at[0] - above, text.at[1] - along}
                                       : Place{text.at[0] + along, text.at[1] - above};
        }
    }
    return mark;
}

}  // namespace greenleaf::internal::formats
