#pragma once

#include <array>
#include <memory>
#include <vector>

#include "kernel/operator_form.hpp"

namespace greenleaf::detail {

/// The 1D blocks F(l) of one Gaussian between boxes l apart, as `BandSweep` takes them. On an axis that is not split,
/// F(0) is all there is, and includes the walls' images.
struct AxisBlocks {
    std::vector<double> entries{};
    std::vector<double> norms{};  ///< A bound on each F(l).
    double whole = 0;             ///< A bound on the operator that they make together.
    bool odd = false;
};

/// One term on one level.
struct TermBlocks {
    double weight;
    int order;
    std::array<std::shared_ptr<const AxisBlocks>, 3> axes;
};

/// The band ends where the term's blocks, with its weight, fall under `negligible`.
TermBlocks blocks_of(const Term& term, const Derivatives& derivatives, const Geometry& geometry, int level, int order,
                     double negligible);

}  // namespace greenleaf::detail
