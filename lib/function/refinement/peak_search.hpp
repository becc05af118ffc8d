#pragma once

#include <vector>

#include "function/refinement/box_sampler.hpp"

namespace greenleaf::internal::function {

/// Hints at the narrow peaks and dips of a source that is known only by its values. It scans an even grid, and climbs
/// from each local extremum, however faint: the far tail of a peak is all that so coarse a grid can see of it.
std::vector<Hint> find_peaks(const SpaceData& space, const BoxSampler& sampler, Context& context);

}  // namespace greenleaf::internal::function
