#pragma once

#include "function/space.hpp"

namespace greenleaf::internal::function {

/// The fastest order for `tolerance`.
int default_order(int dimension, double tolerance);

/// Whether an operator can work at `order` to the relative `precision`.
bool is_adequate(int order, double precision);

/// The order at which the boxes of `space` are sampled. The degrees beyond the space's own measure its error.
int sampling_order(const SpaceData& space);

SpaceData with_order(SpaceData space, int order);

}  // namespace greenleaf::internal::function
