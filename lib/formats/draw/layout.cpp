#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "formats/draw/figure.hpp"

namespace greenleaf::internal::formats {
namespace {

// Lengths are in the figure's units.
constexpr double frame_size = 640;
constexpr double font_size = 14;
constexpr double title_size = 18;
constexpr double tick_length = 5;
constexpr double gap = 8;
constexpr double bar_width = 18;
constexpr double curve_width = 1.8;
constexpr double atom_size = 10;

struct Tick {
    double position;  ///< From 0 to 1.
    std::string label;
};

/// Makes at most `n_steps` steps of 1, 2 or 5 times a power of ten, labelled with the digits that tell them apart.
std::vector<Tick> ticks_of(const PictureScale& scale, double n_steps) {
    constexpr double slack = 1e-4;  // An end that misses a round number by this much of a step gets its tick.
    const double range = scale.upper - scale.lower;
    const double exponent = std::floor(std::log10(range / n_steps));
    double step = std::pow(10, exponent);
    for (const double factor : {2.0, 2.5, 2.0}) {
        if (step * n_steps < range) step *= factor;
    }
    const double size = std::max(-scale.lower, scale.upper);
    const auto n_digits = static_cast<int>(std::clamp(std::floor(std::log10(size)) - exponent + 1, 5.0, 17.0));
    const double first = std::ceil(scale.lower / step - slack);
    std::vector<Tick> ticks;
    for (int i = 0; i <= n_steps && (first + i - slack) * step <= scale.upper; ++i) {
        const double value = (first + i) * step;
        ticks.push_back({(value - scale.lower) / range, fmt::format("{:.{}g}", value, n_digits)});
    }
    return ticks;
}

double widest_label(std::span<const Tick> ticks) {
    double width = 0;
    for (const Tick& tick : ticks) width = std::max(width, text_width(tick.label, font_size));
    return width;
}

/// Labels that stand side by side need room by their length.
std::vector<Tick> ticks_across(const PictureScale& scale, double length) {
    const double room = std::max(widest_label(ticks_of(scale, 8)) + 2 * gap, 4 * font_size);
    return ticks_of(scale, std::clamp(length / room, 2.5, 8.0));
}

std::vector<Tick> ticks_up(const PictureScale& scale, double length) {
    return ticks_of(scale, std::clamp(length / (2 * font_size), 2.5, 8.0));
}

class Layout {
public:
    explicit Layout(const Picture& picture) : picture_(picture) {
        const double aspect = static_cast<double>(picture.height) / static_cast<double>(picture.width);
        width_ = frame_size * std::clamp(1 / aspect, 0.25, 1.0);
        height_ = frame_size * std::clamp(aspect, 0.25, 1.0);
    }

    Figure draw() {
        if (picture_.curves.empty()) image(picture_.pixels, picture_.width, 0, width_);
        draw_outlines();
        draw_curves();
        draw_atoms();
        border(0, width_);
        const double left = std::floor(draw_scale_up(picture_.up, 0, -1));
        const double overhang = draw_scale_across();
        const double right = std::max(picture_.curves.empty() ? draw_colour_bar() : draw_legend(), overhang) + gap;
        const double top = draw_headings(left, right);
        const double bottom = height_ + tick_length + 2 * font_size + 3 * gap;
        return {{left, top}, {std::ceil(right - left), std::ceil(bottom - top)}, {width_, height_}, std::move(marks_)};
    }

private:
    [[nodiscard]] Place place(const FramePoint& point) const { return {point[0] * width_, (1 - point[1]) * height_}; }

    void text(std::string content, const Place& at, Anchor anchor, double size = font_size) {
        marks_.emplace_back(TextMark{std::move(content), at, anchor, size});
    }

    void line(Polyline places, const Colour& colour = black, double width = 1) {
        marks_.emplace_back(LineMark{{std::move(places)}, colour, width});
    }

    void border(double x, double width) { line({{x, 0}, {x + width, 0}, {x + width, height_}, {x, height_}, {x, 0}}); }

    void image(std::vector<Colour> pixels, std::size_t n_columns, double x, double width) {
        marks_.emplace_back(ImageMark{{x, 0}, {width, height_}, n_columns, std::move(pixels)});
    }

    [[nodiscard]] std::vector<Polyline> lines_of(std::span<const Stroke> strokes) const {
        std::vector<Polyline> lines;
        lines.reserve(strokes.size());
        for (const auto& [from, to] : strokes) lines.push_back({place(from), place(to)});
        return lines;
    }

    void draw_outlines() {
        if (!picture_.contour.empty()) marks_.emplace_back(LineMark{lines_of(picture_.contour), black, curve_width});
        if (picture_.outlines.empty()) return;
        const std::vector<Polyline> lines = lines_of(picture_.outlines);
        // On any colour, either the black or the white line is visible.
        marks_.emplace_back(LineMark{lines, black, 1, 0.22});
        if (picture_.curves.empty() && (picture_.map == ColourMap::sequential || picture_.map == ColourMap::cyclic)) {
            marks_.emplace_back(LineMark{lines, white, 0.6, 0.65});
        }
    }

    void draw_curves() {
        for (std::size_t c = 0; c < picture_.curves.size(); ++c) {
            Polyline places;
            for (const FramePoint& point : picture_.curves[c]) places.push_back(place(point));
            line(std::move(places), curve_colours[c % curve_colours.size()], curve_width);
        }
    }

    void circle(const Place& centre, double radius, const Colour& colour, double width) {
        constexpr int n_sides = 24;
        Polyline places;
        for (int n = 0; n <= n_sides + 1; ++n) {
            const double angle = 2 * std::numbers::pi * n / n_sides;
            places.push_back({centre[0] + radius * std::cos(angle), centre[1] + radius * std::sin(angle)});
        }
        line(std::move(places), colour, width);
    }

    /// Atoms are white discs with their symbol, or small ones if off the plane. Under a curve they stand on the axis.
    void draw_atoms() {
        for (const auto& [point, symbol] : picture_.atoms) {
            Place centre = place(point);
            if (!picture_.curves.empty()) centre[1] -= atom_size;
            const double radius = symbol.empty() ? atom_size / 3 : atom_size;
            circle(centre, radius / 2, white, radius);
            circle(centre, radius, black, 1);
            if (!symbol.empty())
                text(symbol, {centre[0], centre[1] + 0.4 * atom_size}, Anchor::middle, 1.1 * atom_size);
        }
    }

    /// Returns how far right its labels reach.
    double draw_scale_across() {
        const std::vector<Tick> ticks = ticks_across(picture_.across, width_);
        const double baseline = height_ + tick_length + font_size + 2;
        for (const auto& [position, label] : ticks) {
            const double x = position * width_;
            line({{x, height_}, {x, height_ + tick_length}});
            text(label, {x, baseline}, Anchor::middle);
        }
        text(picture_.across.label, {width_ / 2, baseline + font_size + gap}, Anchor::middle);
        return width_ + widest_label(ticks) / 2;
    }

    /// `side` is -1 for labels on the left of `x`, and 1 on the right. Returns how far out they reach.
    double draw_scale_up(const PictureScale& scale, double x, double side) {
        const std::vector<Tick> ticks = ticks_up(scale, height_);
        for (const auto& [position, label] : ticks) {
            const double y = (1 - position) * height_;
            line({{x, y}, {x + side * tick_length, y}});
            text(label, {x + side * gap, y + 0.35 * font_size}, side < 0 ? Anchor::end : Anchor::start);
        }
        const double middle = x + side * (2 * gap + widest_label(ticks) + font_size / 2);
        marks_.emplace_back(
            TextMark{scale.label, {middle + 0.3 * font_size, height_ / 2}, Anchor::middle, font_size, true});
        const double reach = std::abs(middle - x) + font_size / 2 + gap;
        return x + side * std::max(reach, widest_label(ticks_across(picture_.across, width_)) / 2 + gap);
    }

    double draw_colour_bar() {
        constexpr int n_shades = 256;
        std::vector<Colour> shades(n_shades);
        for (int i = 0; i < n_shades; ++i) shades[i] = colour_at(picture_.map, 1 - (i + 0.5) / n_shades);
        const double x = width_ + 3 * gap;
        image(std::move(shades), 1, x, bar_width);
        border(x, bar_width);
        return draw_scale_up(picture_.shades, x + bar_width, 1);
    }

    double draw_legend() {
        if (picture_.curves.size() == 1) return width_ + gap;
        const double x = width_ + 2 * gap + bar_width;
        for (std::size_t c = 0; c < picture_.curves.size(); ++c) {
            const double y = font_size + (font_size + gap) * static_cast<double>(c);
            line({{width_ + gap, y}, {x - gap, y}}, curve_colours[c % curve_colours.size()], curve_width);
            text(picture_.is_complex ? c % 2 == 0 ? "re" : "im" : fmt::format("value_{}", c + 1),
                 {x, y + 0.35 * font_size}, Anchor::start);
        }
        return x + text_width("value_1", font_size);
    }

    /// Centres the headings over the frame, and shrinks those that would not fit. Returns how far up they reach.
    double draw_headings(double left, double right) {
        const double room = 2 * std::min(width_ / 2 - left, right - width_ / 2) - gap;
        double y = -1.5 * gap;
        const auto heading = [&](const std::string& content, double size) {
            if (content.empty()) return;
            const double fitted = size * std::min(1.0, room / text_width(content, size));
            text(content, {width_ / 2, y}, Anchor::middle, fitted);
            y -= size + gap;
        };
        heading(picture_.place, font_size);
        heading(picture_.title, title_size);
        return y - gap / 2;
    }

    const Picture& picture_;
    double width_;
    double height_;
    std::vector<Mark> marks_;
};

}  // namespace

Figure lay_out(const Picture& picture) {
    return Layout(picture).draw();
}

}  // namespace greenleaf::internal::formats
