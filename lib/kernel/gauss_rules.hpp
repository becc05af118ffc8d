#pragma once

#include <vector>

#include "basis/legendre.hpp"

namespace greenleaf::internal::kernel {

/// The Gauss rules of a discrete measure: n nodes that integrate polynomials of degree under 2n as all of it does.
class GaussRules {
public:
    /// Nodes and weights must be positive.
    GaussRules(const Rule<double>& measure, int most_nodes);

    /// With `n_nodes` nodes, or fewer if the measure has no more to tell apart.
    [[nodiscard]] Rule<double> rule(int n_nodes) const;

private:
    double mass_ = 0;
    double lowest_ = 0;
    double highest_ = 0;
    std::vector<double> diagonal_;  ///< The Jacobi matrix, for nodes in units of the highest.
    std::vector<double> beside_;
};

}  // namespace greenleaf::internal::kernel
