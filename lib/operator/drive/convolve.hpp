#pragma once

#include <memory>
#include <vector>

#include "function/error/judge.hpp"
#include "operator/drive/operands.hpp"

namespace greenleaf::internal::operators {

struct Convolved {
    std::vector<std::shared_ptr<Family>> results;  ///< Redundant, and not yet pruned.
    Trial trial;
};

/// Applies the operator once to `operands` as they are, spending all shares of `budget` but the source's and the
/// pruning's. `expected` is the size that the result would have if nothing cancelled.
Convolved convolve(const Workspace& workspace, const Operands& operands, double budget, double expected, Effort effort,
                   Context& context);

/// The rounding error of a convolution whose summed terms have this size.
double rounding_of(double terms);

}  // namespace greenleaf::internal::operators
