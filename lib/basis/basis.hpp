#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "basis/lazy.hpp"
#include "basis/legendre.hpp"
#include "basis/matrix.hpp"

namespace greenleaf::internal::basis {

/// The tables of the Legendre scaling functions of one order, computed in extended precision.
class Basis {
public:
    explicit Basis(int order);

    [[nodiscard]] int order() const { return order_; }

    /// The Gauss rule with `order` nodes.
    [[nodiscard]] const Rule<double>& rule() const { return rule_; }

    /// The two-scale filter: takes the coefficients of a child in `half` to its share of its parent's.
    [[nodiscard]] const Matrix& filter(int half) const { return filters_[half]; }

    /// The product of the filters between a box and its descendant `n_steps` levels down, whose index along the axis is
    /// `index`. Short products are tabulated, and a long one is made in `storage`.
    [[nodiscard]] const Matrix& filter_path(int n_steps, std::int64_t index, Matrix& storage) const;
    [[nodiscard]] const Matrix& transposed_path(int n_steps, std::int64_t index, Matrix& storage) const;

    /// The filters of both halves of `axis`, and their transposes, which take a parent to its children.
    [[nodiscard]] const LaneMatrix& to_parent(int axis) const { return to_parent_[axis]; }
    [[nodiscard]] const LaneMatrix& to_children(int axis) const { return to_children_[axis]; }

    /// These convert between coefficients and values at the nodes of `rule`.
    [[nodiscard]] const NodeMatrix& to_values() const { return to_values_; }
    [[nodiscard]] const NodeMatrix& from_values() const { return from_values_; }

    /// The Legendre coefficients on [0, 1] of the cross-correlation, the integral of phi_i(y + z) phi_j(y) over y.
    /// On [-1, 0] it is the mirror image times (-1)^(i + j).
    [[nodiscard]] std::span<const double> correlation(int i, int j) const;

private:
    int order_;
    Rule<double> rule_;
    std::array<Matrix, 2> filters_;
    std::vector<Matrix> short_paths_;  ///< The product for n steps and the index b is at 2^n + b.
    std::vector<Matrix> transposed_paths_;
    std::array<LaneMatrix, 3> to_parent_;
    std::array<LaneMatrix, 3> to_children_;
    NodeMatrix to_values_;
    NodeMatrix from_values_;
    Lazy<std::vector<double>> correlations_;
};

const Basis& basis_of(int order);

/// Entry (n, i) is phi_i at `points[n]`.
Matrix values_at(std::span<const double> points);

/// Takes a polynomial's coefficients on [0, 1] to its derivative's.
Matrix derivative_matrix(int order);

}  // namespace greenleaf::internal::basis
