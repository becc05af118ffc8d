#pragma once

#include <memory>

#include "function/sources/source.hpp"
#include "function/sources/spline.hpp"

namespace greenleaf::internal::function {

/// `spline`, with its samples on `grid`, inside `support` and zero outside. `support` ends at most one step beyond
/// the outer samples. For the `max` norm `project` returns the height of what is hidden, not its root mean square.
std::shared_ptr<const ProjectedSource> spline_source(const SpaceData& space, Spline spline, const UniformGrid& grid,
                                                     const Box& support);

}  // namespace greenleaf::internal::function
