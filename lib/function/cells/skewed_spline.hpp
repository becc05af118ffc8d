#pragma once

#include <memory>

#include "function/sources/source.hpp"
#include "function/sources/spline.hpp"

namespace greenleaf::internal::function {

/// Where a spline lies. Its indices count steps from the first sample.
struct SplinePlacement {
    UniformGrid grid;               ///< In the frame of the engine.
    std::array<bool, 3> repeats{};  ///< Along any other axis the spline fades out at the faces of `support`.
    Box support{};                  ///< In indices, at most one beyond the outer samples, or infinite for a wall.
};

/// The source for a spline whose grid is not aligned with the boxes, and which therefore must be sampled. A slanted
/// jump would need very many boxes, so the spline falls to zero as smoothly as its grid allows.
std::shared_ptr<const SampledSource> skewed_spline_source(int dimension, Spline spline, SplinePlacement placement);

}  // namespace greenleaf::internal::function
