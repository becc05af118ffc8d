#include "formats/draw/png.hpp"

#include <fmt/format.h>
#include <png.h>

#include <algorithm>

#include "formats/bytes.hpp"
#include "formats/draw/layout.hpp"
#include "formats/draw/raster.hpp"
#include "greenleaf/errors.hpp"

namespace greenleaf::internal::formats {
namespace {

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
    const Figure figure = lay_out(picture);
    const double scale = std::max({1.0, static_cast<double>(picture.width) / figure.frame[0],
                                   static_cast<double>(picture.height) / figure.frame[1]});
    const Raster raster = rasterise(figure, scale);
    std::string bytes = encode_png(raster.pixels, raster.width);
    bytes.insert(header_size, text_chunk("Description", description_of(picture)));
    if (!picture.title.empty()) bytes.insert(header_size, text_chunk("Title", picture.title));
    return bytes;
}

}  // namespace greenleaf::internal::formats
