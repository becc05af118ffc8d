#pragma once

#include <string>

#include "formats/draw/picture.hpp"

namespace greenleaf::internal::formats {

/// The text of an SVG file.
std::string svg_of(const Picture& picture);

}  // namespace greenleaf::internal::formats
