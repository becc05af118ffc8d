#pragma once

#include <cstddef>
#include <vector>

namespace greenleaf::detail {

/// Minimises |A x - b|^2 + (ridge |x|)^2 by Givens rotations, a row at a time. Unlike a dense factorisation it skips
/// a row's trailing zeros, which narrow Gaussians leave at large radii, if the shortest rows come first.
class RidgeRegression {
public:
    RidgeRegression(std::size_t n_unknowns, double ridge);

    /// `row` may leave out its trailing zeros.
    void add(std::vector<double> row, double target);

    [[nodiscard]] std::vector<double> solve() const;

private:
    std::size_t n_unknowns_;
    std::size_t n_reached_ = 0;     ///< The length of the longest row so far.
    std::vector<double> triangle_;  ///< The upper triangular factor, as a square matrix by rows.
    std::vector<double> targets_;
};

}  // namespace greenleaf::detail
