#pragma once

#include <string>

#include "io/picture.hpp"

namespace greenleaf::detail {

/// The picture with its title, labelled axes, and a colour bar or a legend.
std::string svg_of(const Picture& picture);

}  // namespace greenleaf::detail
