#pragma once

#include <array>

#include "formula/estimate.hpp"

namespace greenleaf::internal::formula {

/// A bound, and an open interval inside it that holds no value. Across its jump x - round(x) is near -1/2 or 1/2, and
/// without the gap a Gaussian of it would seem to have a peak there in every box.
struct GappedBound {
    Interval bound;
    Interval gap = Interval::none();
};

/// Bounds `node` on either side of an operand's gap, or of a jump or a pole of its own.
GappedBound gapped_bound(const Node& node, const std::array<const Estimate*, 3>& operands);

}  // namespace greenleaf::internal::formula
