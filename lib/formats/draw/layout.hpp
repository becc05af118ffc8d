#pragma once

#include "formats/draw/figure.hpp"
#include "formats/draw/picture.hpp"

namespace greenleaf::internal::formats {

/// The picture with its title, labelled axes, and a colour bar or a legend.
Figure lay_out(const Picture& picture);

}  // namespace greenleaf::internal::formats
