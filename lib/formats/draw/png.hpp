#pragma once

#include <cstddef>
#include <span>
#include <string>

#include "formats/draw/picture.hpp"

namespace greenleaf::internal::formats {

/// The bytes of a PNG file. `pixels` go row by row from the top.
std::string encode_png(std::span<const Colour> pixels, std::size_t width);

/// The picture's figure, with at least a pixel for each sample. The title and scales are also in its text fields.
std::string png_of(const Picture& picture);

}  // namespace greenleaf::internal::formats
