#pragma once

#include <memory>
#include <string>
#include <vector>

#include "function/sources/source.hpp"
#include "function/uniform_grid.hpp"
#include "tasks/context.hpp"

namespace greenleaf::internal::function {

struct GridSource {
    std::shared_ptr<const ProjectedSource> source;
    /// The box cuts samples off, free walls stand around a periodic cell, or the grid is too coarse for the tolerance.
    std::vector<std::string> warnings;
};

/// The spline through `samples`. It is periodic along each periodic axis of which the samples fill one period.
/// Throws `InputError`, naming the index, for a sample that is not finite.
GridSource grid_source(const SpaceData& space, Samples samples, Context& context);

}  // namespace greenleaf::internal::function
