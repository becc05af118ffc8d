#include "formats/draw/svg.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "formats/bytes.hpp"
#include "formats/draw/png.hpp"
#include "formats/text.hpp"

namespace greenleaf::internal::formats {
namespace {

// Lengths are in the drawing's units, which are pixels at its natural size.
constexpr double frame_size = 640;
constexpr double font_size = 14;
constexpr double title_size = 18;
constexpr double character_width = 0.64;  // of a digit in the widest common sans-serif font, per unit of size
constexpr double tick_length = 5;
constexpr double gap = 8;
constexpr double bar_width = 18;

/// `text`, which is printable, as the content of an element.
std::string escaped(std::string_view text) {
    std::string result;
    for (; !text.empty(); text.remove_prefix(1)) {
        if (text.starts_with("\xEF\xBF\xBE") || text.starts_with("\xEF\xBF\xBF")) {  // XML forbids these two
            result += replacement_character;
            text.remove_prefix(2);
        } else if (text[0] == '&') {
            result += "&amp;";
        } else if (text[0] == '<' || text[0] == '>') {
            result += text[0] == '<' ? "&lt;" : "&gt;";
        } else {
            result += text[0];
        }
    }
    return result;
}

double text_width(std::string_view text, double size = font_size) {
    const auto n_characters = std::ranges::count_if(text, [](char byte) { return (byte & 0xC0) != 0x80; });
    return static_cast<double>(n_characters) * character_width * size;
}

struct Tick {
    double position;  ///< From 0 to 1.
    std::string label;
};

/// At most `n_steps` steps of 1, 2 or 5 times a power of ten, labelled with the digits that tell them apart.
std::vector<Tick> ticks_of(const PictureScale& scale, double n_steps) {
    constexpr double slack = 1e-4;  // of a step: an end that is round up to its error gets its tick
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
    for (const Tick& tick : ticks) width = std::max(width, text_width(tick.label));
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

std::string hex(const Colour& colour) {
    return fmt::format("#{:02x}{:02x}{:02x}", colour[0], colour[1], colour[2]);
}

/// Draws with the frame's top left corner as the origin.
class Drawing {
public:
    explicit Drawing(const Picture& picture) : picture_(picture) {
        const double aspect = static_cast<double>(picture.height) / static_cast<double>(picture.width);
        width_ = std::round(frame_size * std::clamp(1 / aspect, 0.25, 1.0));
        height_ = std::round(frame_size * std::clamp(aspect, 0.25, 1.0));
    }

    std::string draw() {
        if (picture_.curves.empty()) image(picture_.pixels, picture_.width, 0, width_);
        draw_outlines();
        draw_curves();
        border(0, width_);
        const double left = draw_scale_up(picture_.up, 0, -1);
        const double overhang = draw_scale_across();
        const double right = std::max(picture_.curves.empty() ? draw_colour_bar() : draw_legend(), overhang) + gap;
        const double top = draw_headings(left, right);
        const double full_width = std::ceil(right - left);
        const double full_height = height_ + tick_length + 2 * font_size + 3 * gap - top;
        return fmt::format(R"svg(<?xml version="1.0" encoding="UTF-8"?>
<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" width="{0}" height="{1}"
     viewBox="0 0 {0} {1}" font-family="sans-serif" font-size="{2}">
<rect width="{0}" height="{1}" fill="white"/>
<g transform="translate({3} {4})">
{5}</g>
</svg>
)svg",
                           full_width, full_height, font_size, std::round(-left), -top, body_);
    }

private:
    [[nodiscard]] std::string place(const Spot& spot) const {
        return fmt::format("{:.2f},{:.2f}", spot[0] * width_, (1 - spot[1]) * height_);
    }

    void text(std::string_view content, double x, double y, std::string_view anchor, std::string_view style = "") {
        body_ += fmt::format("<text x=\"{:.1f}\" y=\"{:.1f}\" text-anchor=\"{}\"{}>{}</text>\n", x, y, anchor, style,
                             escaped(content));
    }

    void path(std::string_view steps, std::string_view colour, double width = 1, double opacity = 1) {
        body_ += fmt::format(
            "<path d=\"{}\" fill=\"none\" stroke=\"{}\" stroke-width=\"{}\" stroke-opacity=\"{}\" "
            "stroke-linejoin=\"round\"/>\n",
            steps, colour, width, opacity);
    }

    void border(double x, double width) { path(fmt::format("M{},0h{}v{}h{}z", x, width, height_, -width), "black"); }

    void image(std::span<const Colour> pixels, std::size_t n_columns, double x, double width) {
        body_ += fmt::format(
            "<image x=\"{}\" y=\"0\" width=\"{}\" height=\"{}\" preserveAspectRatio=\"none\" "
            "xlink:href=\"data:image/png;base64,{}\"/>\n",
            x, width, height_, base64(encode_png(pixels, n_columns)));
    }

    void draw_outlines() {
        if (picture_.outlines.empty()) return;
        std::string steps;
        for (const auto& [from, to] : picture_.outlines) steps += fmt::format("M{}L{}", place(from), place(to));
        // One of the two shows on any colour.
        path(steps, "black", 1, 0.22);
        if (picture_.curves.empty() && picture_.map == ColourMap::sequential) path(steps, "white", 0.6, 0.65);
    }

    void draw_curves() {
        for (std::size_t c = 0; c < picture_.curves.size(); ++c) {
            std::string steps;
            for (const Spot& spot : picture_.curves[c]) steps += (steps.empty() ? "M" : "L") + place(spot);
            path(steps, hex(curve_colours[c]), 1.8);
        }
    }

    /// Returns how far right its labels reach.
    double draw_scale_across() {
        const std::vector<Tick> ticks = ticks_across(picture_.across, width_);
        const double baseline = height_ + tick_length + font_size + 2;
        for (const auto& [position, label] : ticks) {
            path(fmt::format("M{}v{}", place({position, 0}), tick_length), "black");
            text(label, position * width_, baseline, "middle");
        }
        text(picture_.across.label, width_ / 2, baseline + font_size + gap, "middle");
        return width_ + widest_label(ticks) / 2;
    }

    /// `side` is -1 for labels on the left of `x`, and 1 on the right. Returns how far out they reach.
    double draw_scale_up(const PictureScale& scale, double x, double side) {
        const std::vector<Tick> ticks = ticks_up(scale, height_);
        for (const auto& [position, label] : ticks) {
            const double y = (1 - position) * height_;
            path(fmt::format("M{},{:.2f}h{}", x, y, side * tick_length), "black");
            text(label, x + side * gap, y + 0.35 * font_size, side < 0 ? "end" : "start");
        }
        const double middle = x + side * (2 * gap + widest_label(ticks) + font_size / 2);
        text(scale.label, -height_ / 2, middle + 0.3 * font_size, "middle", " transform=\"rotate(-90)\"");
        const double reach = std::abs(middle - x) + font_size / 2 + gap;
        return x + side * std::max(reach, widest_label(ticks_across(picture_.across, width_)) / 2 + gap);
    }

    double draw_colour_bar() {
        constexpr int n_shades = 256;
        std::vector<Colour> shades(n_shades);
        for (int i = 0; i < n_shades; ++i) shades[i] = colour_at(picture_.map, 1 - (i + 0.5) / n_shades);
        const double x = width_ + 3 * gap;
        image(shades, 1, x, bar_width);
        border(x, bar_width);
        return draw_scale_up(picture_.shades, x + bar_width, 1);
    }

    double draw_legend() {
        if (picture_.curves.size() == 1) return width_ + gap;
        for (std::size_t c = 0; c < picture_.curves.size(); ++c) {
            const double y = font_size + (font_size + gap) * static_cast<double>(c);
            path(fmt::format("M{},{}h{}", width_ + gap, y, bar_width), hex(curve_colours[c]), 1.8);
            text(fmt::format("value_{}", c + 1), width_ + 2 * gap + bar_width, y + 0.35 * font_size, "start");
        }
        return width_ + 2 * gap + bar_width + text_width("value_1");
    }

    /// Centres them over the frame, smaller if they would not fit. Returns how far up they reach.
    double draw_headings(double left, double right) {
        const double room = 2 * std::min(width_ / 2 - left, right - width_ / 2);
        double y = -1.5 * gap;
        const auto heading = [&](std::string_view content, double size) {
            if (content.empty()) return;
            const double fitted = size * std::min(1.0, room / text_width(content, size));
            text(content, width_ / 2, y, "middle", fmt::format(" font-size=\"{:.1f}\"", fitted));
            y -= size + gap;
        };
        heading(picture_.place, font_size);
        heading(picture_.title, title_size);
        return y - gap / 2;
    }

    const Picture& picture_;
    double width_;
    double height_;
    std::string body_;
};

}  // namespace

std::string svg_of(const Picture& picture) {
    return Drawing(picture).draw();
}

}  // namespace greenleaf::internal::formats
