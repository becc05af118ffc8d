#include <cairo/cairo.h>
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <memory>
#include <mutex>
#include <new>
#include <numbers>

#include "formats/bytes.hpp"
#include "formats/draw/figure.hpp"
#include "greenleaf/errors.hpp"

namespace greenleaf::internal::formats {
namespace {

using Surface = std::unique_ptr<cairo_surface_t, decltype(&cairo_surface_destroy)>;

void check(cairo_status_t status) {
    if (status != CAIRO_STATUS_SUCCESS)
        throw Error(fmt::format("Cairo cannot draw the picture: {}", cairo_status_to_string(status)));
}

Surface new_surface(int width, int height) {
    Surface surface(cairo_image_surface_create(CAIRO_FORMAT_RGB24, width, height), cairo_surface_destroy);
    check(cairo_surface_status(surface.get()));
    return surface;
}

Surface surface_of(const ImageMark& image) {
    Surface surface = new_surface(image.n_columns, image.pixels.size() / image.n_columns);
    auto* pixel = reinterpret_cast<std::uint32_t*>(cairo_image_surface_get_data(surface.get()));
    for (const auto& [red, green, blue] : image.pixels) *pixel++ = red << 16 | green << 8 | blue;
    cairo_surface_mark_dirty(surface.get());
    return surface;
}

std::string encoded(const Surface& surface) {
    const auto append = [](void* bytes, const unsigned char* more, unsigned size) {
        try {
            static_cast<std::string*>(bytes)->append(reinterpret_cast<const char*>(more), size);
            return CAIRO_STATUS_SUCCESS;
        } catch (const std::bad_alloc&) {
            return CAIRO_STATUS_NO_MEMORY;
        }
    };
    std::string bytes;
    check(cairo_surface_write_to_png_stream(surface.get(), append, &bytes));
    return bytes;
}

/// Cairo's coordinates are pixels here, with the origin on the frame's corner. There are `scale` to a figure's unit.
struct Painter {
    cairo_t* cairo;
    double scale;

    void operator()(const ImageMark& image) const {
        const Surface surface = surface_of(image);
        cairo_translate(cairo, std::round(scale * image.corner[0]), std::round(scale * image.corner[1]));
        cairo_scale(cairo, std::round(scale * image.size[0]) / cairo_image_surface_get_width(surface.get()),
                    std::round(scale * image.size[1]) / cairo_image_surface_get_height(surface.get()));
        cairo_set_source_surface(cairo, surface.get(), 0, 0);
        cairo_pattern_set_filter(cairo_get_source(cairo), CAIRO_FILTER_NEAREST);
        cairo_paint(cairo);
    }

    /// Horizontal and vertical lines are moved onto whole pixels, so that they stay sharp.
    void operator()(const LineMark& mark) const {
        const bool is_sharp = std::ranges::all_of(mark.lines, [](const Polyline& line) {
            const auto slants = [](const Place& a, const Place& b) { return a[0] != b[0] && a[1] != b[1]; };
            return std::ranges::adjacent_find(line, slants) == line.end();
        });
        const double width = is_sharp && scale * mark.width > 1 ? std::round(scale * mark.width) : scale * mark.width;
        const double offset = std::fmod(std::ceil(width), 2) / 2;
        const auto placed = [&](double x) { return is_sharp ? std::round(scale * x) + offset : scale * x; };
        for (const Polyline& line : mark.lines) {
            cairo_new_sub_path(cairo);
            for (const auto& [x, y] : line) cairo_line_to(cairo, placed(x), placed(y));
        }
        cairo_set_source_rgba(cairo, mark.colour[0] / 255.0, mark.colour[1] / 255.0, mark.colour[2] / 255.0,
                              mark.opacity);
        cairo_set_line_width(cairo, width);
        cairo_set_line_cap(cairo, is_sharp ? CAIRO_LINE_CAP_SQUARE : CAIRO_LINE_CAP_ROUND);
        cairo_set_line_join(cairo, is_sharp ? CAIRO_LINE_JOIN_MITER : CAIRO_LINE_JOIN_ROUND);
        cairo_stroke(cairo);
    }

    /// Fontconfig substitutes another font if this one is missing, and Cairo a font of its own if there is none at all.
    /// Text that is wider than the layout expects is made smaller.
    void operator()(const TextMark& text) const {
        cairo_select_font_face(cairo, "DejaVu Sans", CAIRO_FONT_SLANT_NORMAL, CAIRO_FONT_WEIGHT_NORMAL);
        cairo_set_font_size(cairo, scale * text.size);
        cairo_text_extents_t extents{};
        cairo_text_extents(cairo, text.text.c_str(), &extents);
        const double room = text_width(text.text, scale * text.size);
        const double factor = extents.x_advance > room ? room / extents.x_advance : 1;
        cairo_translate(cairo, scale * text.at[0], scale * text.at[1]);
        cairo_rotate(cairo, text.reads_upwards ? -std::numbers::pi / 2 : 0);
        cairo_scale(cairo, factor, factor);
        cairo_move_to(cairo,
                      -extents.x_advance * (text.anchor == Anchor::end      ? 1
                                            : text.anchor == Anchor::middle ? 0.5
                                                                            : 0),
                      0);
        cairo_text_path(cairo, text.text.c_str());
        cairo_set_source_rgb(cairo, 0, 0, 0);
        cairo_fill(cairo);
    }
};

Surface painted(const Figure& figure, double scale) {
    Surface surface = new_surface(std::ceil(scale * figure.size[0]), std::ceil(scale * figure.size[1]));
    // All threads share the font caches of Cairo and Fontconfig, so pictures are painted one at a time.
    static std::mutex fonts;
    const std::scoped_lock lock(fonts);
    const std::unique_ptr<cairo_t, decltype(&cairo_destroy)> cairo(cairo_create(surface.get()), cairo_destroy);
    // Without hinting, the width of a text is proportional to its size and does not depend on the desktop's settings.
    cairo_font_options_t* options = cairo_font_options_create();
    cairo_font_options_set_hint_style(options, CAIRO_HINT_STYLE_NONE);
    cairo_font_options_set_hint_metrics(options, CAIRO_HINT_METRICS_OFF);
    cairo_set_font_options(cairo.get(), options);
    cairo_font_options_destroy(options);
    cairo_set_source_rgb(cairo.get(), 1, 1, 1);
    cairo_paint(cairo.get());
    cairo_translate(cairo.get(), std::ceil(-scale * figure.corner[0]), std::ceil(-scale * figure.corner[1]));
    for (const Mark& mark : figure.marks) {
        cairo_save(cairo.get());
        std::visit(Painter{cairo.get(), scale}, mark);
        cairo_restore(cairo.get());
    }
    check(cairo_status(cairo.get()));
    return surface;
}

/// Cairo writes no text fields, so this makes one: an iTXt chunk with uncompressed UTF-8 in no stated language.
std::string text_chunk(std::string_view keyword, std::string_view text) {
    const std::string content = fmt::format("iTXt{}{}{}", keyword, std::string(5, '\0'), text);
    std::string chunk;
    append_bytes(chunk, static_cast<std::uint32_t>(content.size() - 4), std::endian::big);
    chunk += content;
    append_bytes(chunk, checksum(content), std::endian::big);
    return chunk;
}

std::string description_of(const Picture& picture) {
    const auto range = [](const PictureScale& scale) {
        return fmt::format("{} from {:.9g} to {:.9g}", scale.label, scale.lower, scale.upper);
    };
    std::string text = fmt::format("Across: {}. Up: {}.", range(picture.across), range(picture.up));
    if (picture.curves.empty()) text += fmt::format(" Colour: {}.", range(picture.shades));
    if (!picture.place.empty()) text += fmt::format(" At {}.", picture.place);
    return text;
}

}  // namespace

std::string png_of(const ImageMark& image) {
    return encoded(surface_of(image));
}

std::string png_of(const Picture& picture) {
    constexpr std::size_t header_size = 33;  // The signature and the IHDR chunk must come first.
    const Figure figure = lay_out(picture);
    const double scale = std::max({1.0, static_cast<double>(picture.width) / figure.frame[0],
                                   static_cast<double>(picture.height) / figure.frame[1]});
    std::string bytes = encoded(painted(figure, scale));
    bytes.insert(header_size, text_chunk("Description", description_of(picture)));
    if (!picture.title.empty()) bytes.insert(header_size, text_chunk("Title", picture.title));
    return bytes;
}

}  // namespace greenleaf::internal::formats
