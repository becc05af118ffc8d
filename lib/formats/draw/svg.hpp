#pragma once

#include <string>

#include "formats/draw/picture.hpp"

namespace greenleaf::internal::formats {

/// The picture with its title, labelled axes, and a colour bar or a legend.
std::string svg_of(const Picture& picture);

}  // namespace greenleaf::internal::formats
