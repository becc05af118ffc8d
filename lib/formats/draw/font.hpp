#pragma once

#include "formats/draw/figure.hpp"

namespace greenleaf::internal::formats {

/// The strokes of a pen that writes `text`, within its `text_width`. A character without a glyph is an empty box.
LineMark lettering_of(const TextMark& text);

}  // namespace greenleaf::internal::formats
