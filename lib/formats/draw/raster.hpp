#pragma once

#include <cstddef>
#include <vector>

#include "formats/draw/figure.hpp"

namespace greenleaf::internal::formats {

struct Raster {
    std::size_t width = 0;
    std::vector<Colour> pixels;  ///< Row by row from the top.
};

/// Paints with `scale` pixels to each of the figure's units. The origin falls on the corner of a pixel.
Raster rasterise(const Figure& figure, double scale);

}  // namespace greenleaf::internal::formats
