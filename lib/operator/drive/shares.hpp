#pragma once

#include "layers.hpp"

// The parts of an operator's allowed error. They are independent, so they add as squares, and all but the last are
// bounds or cautious estimates. They were set so that measured errors lie between 0.1 and 0.8 of the tolerance.

namespace greenleaf::internal::operators::shares {

inline constexpr double source = 0.5;   ///< What the source's leaves miss, as the operator sees it.
inline constexpr double unseen = 0.15;  ///< Details of the source that are passed over.
inline constexpr double kernel = 0.2;   ///< The sum of Gaussians.
inline constexpr double sweeps = 0.25;  ///< Each of homes, compression and skipping.
inline constexpr double result = 0.6;   ///< What the result's leaves miss.
inline constexpr double pruning = 0.2;  ///< Details of the result that are dropped.

}  // namespace greenleaf::internal::operators::shares
