#pragma once

#include "function/sources/grid_source.hpp"

namespace greenleaf::internal::function {

/// A function that is known on a grid with any axes, in the user's frame.
struct CellSamples {
    UniformGrid grid;
    Box support;                       ///< In steps from the first sample.
    std::array<bool, 3> is_crystal{};  ///< Whether the samples are known to fill one period, which is `support`.
    SharedArray values{};
};

/// The spline through an array that spans the box or the cell. Throws `InputError` if `values` does not fit `counts`.
GridSource source_of_array(const SpaceData& space, const Counts& counts, SharedArray values, Context& context);

/// The spline through `samples`. It repeats if they fill the periods of the domain, and is otherwise zero beyond their
/// support. Throws as `grid_source` does.
GridSource source_of_samples(const SpaceData& space, CellSamples samples, Context& context);

}  // namespace greenleaf::internal::function
