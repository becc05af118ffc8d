#include <fmt/format.h>

#include <array>

#include "formats/bytes.hpp"
#include "formats/draw/figure.hpp"

namespace greenleaf::internal::formats {
namespace {

/// Escapes printable text for the content of an XML element.
std::string escaped(std::string_view text) {
    std::string result;
    for (const char byte : text)
        result += byte == '&' ? "&amp;" : byte == '<' ? "&lt;" : byte == '>' ? "&gt;" : std::string(1, byte);
    return result;
}

std::string element_of(const ImageMark& image) {
    return fmt::format(R"(<image x="{:g}" y="{:g}" width="{:g}" height="{:g}" preserveAspectRatio="none" )"
                       R"(xlink:href="data:image/png;base64,{}"/>)",
                       image.corner[0], image.corner[1], image.size[0], image.size[1], base64(png_of(image)));
}

std::string element_of(const LineMark& mark) {
    std::string steps;
    for (const Polyline& line : mark.lines) {
        for (std::size_t i = 0; i < line.size(); ++i) {
            steps += fmt::format("{}{:.2f},{:.2f}", i == 0 ? 'M' : 'L', line[i][0], line[i][1]);
        }
    }
    return fmt::format(R"(<path d="{}" fill="none" stroke="#{:02x}{:02x}{:02x}" stroke-width="{}" )"
                       R"(stroke-opacity="{}" stroke-linejoin="round"/>)",
                       steps, mark.colour[0], mark.colour[1], mark.colour[2], mark.width, mark.opacity);
}

std::string element_of(const TextMark& text) {
    constexpr std::array anchors{"start", "middle", "end"};
    const Place at = text.reads_upwards ? Place{-text.at[1], text.at[0]} : text.at;
    return fmt::format(R"(<text x="{:.1f}" y="{:.1f}" text-anchor="{}" font-size="{:.3g}"{}>{}</text>)", at[0], at[1],
                       anchors[static_cast<std::size_t>(text.anchor)], text.size,
                       text.reads_upwards ? " transform=\"rotate(-90)\"" : "", escaped(text.text));
}

}  // namespace

std::string svg_of(const Picture& picture) {
    const Figure figure = lay_out(picture);
    std::string body;
    for (const Mark& mark : figure.marks) {
        body += std::visit([](const auto& kind) { return element_of(kind); }, mark);
        body += '\n';
    }
    return fmt::format(R"svg(<?xml version="1.0" encoding="UTF-8"?>
<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" width="{0}" height="{1}"
     viewBox="0 0 {0} {1}" font-family="sans-serif">
<rect width="{0}" height="{1}" fill="white"/>
<g transform="translate({2} {3})">
{4}</g>
</svg>
)svg",
                       figure.size[0], figure.size[1], -figure.corner[0], -figure.corner[1], body);
}

}  // namespace greenleaf::internal::formats
