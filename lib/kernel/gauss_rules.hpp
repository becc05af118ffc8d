#pragma once

#include <vector>

#include "basis/legendre.hpp"

namespace greenleaf::internal::kernel {

/// The Gauss rules of a discrete measure: n nodes that integrate polynomials of degree under 2n as all of it does.
class GaussRules {
public:
    /// Nodes and weights must be positive.
    explicit GaussRules(const Rule<double>& measure);

    /// With `n_nodes` nodes, or fewer if the measure has no more to tell apart.
    [[nodiscard]] Rule<double> rule(int n_nodes);

private:
    void take_step();

    std::vector<double> nodes_;    ///< In units of the highest.
    std::vector<double> vectors_;  ///< Those of Lanczos, one after the other.
    double mass_ = 0;
    double lowest_ = 0;
    double highest_ = 0;
    std::vector<double> diagonal_;  ///< The Jacobi matrix so far.
    std::vector<double> beside_;
};

}  // namespace greenleaf::internal::kernel
