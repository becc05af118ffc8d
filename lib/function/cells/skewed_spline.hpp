#pragma once

#include <memory>

#include "function/sources/source.hpp"
#include "function/sources/spline.hpp"

namespace greenleaf::internal::function {

/// Where a spline lies. Its indices count steps from the first sample.
struct SplinePlacement {
    UniformGrid grid;               ///< In the frame of the engine.
    std::array<bool, 3> repeats{};  ///< Along the others it fades across the faces of `support`.
    Box support{};                  ///< In indices, at most one beyond the outer samples, or infinite for a wall.
};

/// `spline` on a grid whose axes are not those of the boxes, so that it can only be sampled. A jump at a slant to
/// the boxes would take very many of them, so it falls to zero as smoothly as its grid allows.
std::shared_ptr<const SampledSource> skewed_spline_source(int dimension, Spline spline, SplinePlacement placement);

}  // namespace greenleaf::internal::function
