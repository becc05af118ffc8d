#pragma once

#include <array>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "function/sources/prepared.hpp"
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
    std::optional<Coarseness> coarse{};
};

/// The spline through `samples`. It is periodic along each periodic axis of which the samples fill one period.
/// Throws `InputError`, naming the index, for a sample that is not finite.
GridSource grid_source(const SpaceData& space, Samples samples, Context& context);

/// For each axis, whether the samples continue across its faces as those of a periodic cell do. Periodic programs
/// start their grids at the origin and molecular ones do not, so there less is enough.
std::array<bool, 3> seem_periodic(const SplineData& data, bool starts_at_origin);

/// Samples that repeat along `axis`, from the plane with the whole index `first` on.
SharedArray rolled(const SharedArray& values, const Counts& counts, int axis, double first);

// The steps of `grid_source`.

void require_finite(std::span<const double> values, const Counts& counts, int dimension);

/// Warns of free walls around what seems to be a periodic cell, and of a grid that is too coarse. The samples fill
/// `box`, and lie `steps` apart in the user's units.
void inspect_samples(GridSource& result, SplineData& data, const Box& box, const Vector& steps, const SpaceData& space,
                     Context& context);

}  // namespace greenleaf::internal::function
