#include "formats/draw/png.hpp"

#include <fmt/core.h>
#include <png.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "formats/bytes.hpp"
#include "greenleaf/errors.hpp"

namespace greenleaf::internal::formats {
namespace {

constexpr Colour white{255, 255, 255};
constexpr Colour black{0, 0, 0};

/// Strong enough to follow, and weak enough to read the colours through.
constexpr double outline_opacity = 0.25;

/// Half of a curve's width, in pixels.
constexpr double pen_radius = 1;

void blend(Colour& pixel, const Colour& ink, double opacity) {
    for (std::size_t k = 0; k < pixel.size(); ++k) {
        pixel[k] = static_cast<std::uint8_t>(std::lround(pixel[k] + opacity * (ink[k] - pixel[k])));
    }
}

/// How much of each pixel some lines cover. Where they overlap the most counts, so that joints are no darker.
class Coverage {
public:
    Coverage(std::size_t width, std::size_t height) : width_(width), height_(height), parts_(width * height) {}

    /// A line along an axis, one pixel wide.
    void add_outline(const Stroke& stroke) {
        for_pixels_near(in_pixels(stroke[0]), in_pixels(stroke[1]), 0, [](double, double) { return 1.0; });
    }

    void add_segment(const Spot& from, const Spot& to) {
        const Spot a = in_pixels(from);
        const Spot b = in_pixels(to);
        const double dx = b[0] - a[0];
        const double dy = b[1] - a[1];
        for_pixels_near(a, b, pen_radius + 1, [&](double x, double y) {
            const double along = ((x - a[0]) * dx + (y - a[1]) * dy) / std::max(dx * dx + dy * dy, 1e-12);
            const double t = std::clamp(along, 0.0, 1.0);
            return std::min(1.0, pen_radius + 0.5 - std::hypot(x - a[0] - t * dx, y - a[1] - t * dy));
        });
    }

    [[nodiscard]] double operator[](std::size_t pixel) const { return parts_[pixel]; }

private:
    [[nodiscard]] Spot in_pixels(const Spot& spot) const {
        return {spot[0] * static_cast<double>(width_), (1 - spot[1]) * static_cast<double>(height_)};
    }

    template <class Part>
    void for_pixels_near(const Spot& a, const Spot& b, double reach, const Part& part_at) {
        const auto range = [&](std::size_t axis, std::size_t size) {
            const auto index = [&](double x) {
                return static_cast<std::size_t>(std::clamp(x, 0.0, static_cast<double>(size - 1)));
            };
            return std::pair(index(std::min(a[axis], b[axis]) - reach), index(std::max(a[axis], b[axis]) + reach));
        };
        const auto [left, right] = range(0, width_);
        const auto [top, bottom] = range(1, height_);
        for (std::size_t row = top; row <= bottom; ++row) {
            for (std::size_t column = left; column <= right; ++column) {
                const double part = part_at(static_cast<double>(column) + 0.5, static_cast<double>(row) + 0.5);
                parts_[row * width_ + column] = std::max(parts_[row * width_ + column], static_cast<float>(part));
            }
        }
    }

    std::size_t width_;
    std::size_t height_;
    std::vector<float> parts_;
};

std::vector<Colour> painted(const Picture& picture) {
    std::vector<Colour> pixels = picture.pixels;
    pixels.resize(picture.width * picture.height, white);
    Coverage outlines(picture.width, picture.height);
    for (const Stroke& stroke : picture.outlines) outlines.add_outline(stroke);
    const bool has_dark_ground = picture.curves.empty() && picture.map == ColourMap::sequential;
    for (std::size_t i = 0; i < pixels.size(); ++i) {
        const bool is_dark = has_dark_ground && pixels[i][1] <= 160;  // green carries most of the lightness
        if (outlines[i] > 0) blend(pixels[i], is_dark ? white : black, outline_opacity);
    }
    for (std::size_t c = 0; c < picture.curves.size(); ++c) {
        const std::vector<Spot>& spots = picture.curves[c];
        Coverage curve(picture.width, picture.height);
        for (std::size_t i = 1; i < spots.size(); ++i) curve.add_segment(spots[i - 1], spots[i]);
        for (std::size_t i = 0; i < pixels.size(); ++i) blend(pixels[i], curve_colours[c], curve[i]);
    }
    return pixels;
}

/// An iTXt chunk, which libpng's simplified interface cannot write: uncompressed UTF-8 in no stated language.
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

std::string encode_png(std::span<const Colour> pixels, std::size_t width) {
    png_image image{};
    image.version = PNG_IMAGE_VERSION;
    image.width = static_cast<png_uint_32>(width);
    image.height = static_cast<png_uint_32>(pixels.size() / width);
    image.format = PNG_FORMAT_RGB;
    png_alloc_size_t size = PNG_IMAGE_PNG_SIZE_MAX(image);
    std::string bytes(size, '\0');
    if (png_image_write_to_memory(&image, bytes.data(), &size, 0, pixels.data(), 0, nullptr) == 0) {
        throw Error(fmt::format("a picture cannot be encoded: {}", static_cast<const char*>(image.message)));
    }
    bytes.resize(size);
    return bytes;
}

std::string png_of(const Picture& picture) {
    constexpr std::size_t header_size = 33;  // the signature and the IHDR chunk, which must come first
    std::string bytes = encode_png(painted(picture), picture.width);
    bytes.insert(header_size, text_chunk("Description", description_of(picture)));
    if (!picture.title.empty()) bytes.insert(header_size, text_chunk("Title", picture.title));
    return bytes;
}

}  // namespace greenleaf::internal::formats
