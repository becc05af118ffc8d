#pragma once

#include <memory>

#include "function/sources/source.hpp"
#include "function/sources/spline.hpp"

namespace greenleaf::internal::function {

/// The source that equals `spline` inside `support` and is zero outside. The spline's samples lie on `grid`, and
/// `support` ends at most one step beyond them. In the max norm, `project` returns the height of what the polynomials
/// miss, not its root mean square.
std::shared_ptr<const ProjectedSource> spline_source(const SpaceData& space, Spline spline, const UniformGrid& grid,
                                                     const Box& support);

}  // namespace greenleaf::internal::function
