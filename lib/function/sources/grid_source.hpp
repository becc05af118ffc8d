#pragma once

#include <memory>
#include <span>
#include <string>
#include <vector>

#include "function/sources/source.hpp"
#include "function/sources/spline.hpp"
#include "function/uniform_grid.hpp"
#include "tasks/context.hpp"

namespace greenleaf::internal::function {

/// Lengths within this part of a step are meant to be equal. A cube gives its step to six decimals, and that error
/// adds up over hundreds of steps.
inline constexpr double rounding_in_steps = 0.01;

struct GridSource {
    Source source;
    /// The box cuts samples off, free walls stand around a periodic cell, or the grid is too coarse for the tolerance.
    std::vector<std::string> warnings;
};

/// The spline through `samples`. It is periodic along each periodic axis of which the samples fill one period.
/// Throws `InputError`, naming the index, for a sample that is not finite.
GridSource grid_source(const SpaceData& space, Samples samples, Context& context);

// Its steps.

void require_finite(std::span<const double> values, const Counts& counts, int dimension);

/// Of free walls around what seems to be a periodic cell, and of a grid that is too coarse. The samples fill `box`.
std::vector<std::string> grid_warnings(SplineData& data, const Box& box, const SpaceData& space, Context& context);

}  // namespace greenleaf::internal::function
