#pragma once

#include <array>
#include <optional>

#include "formula/program.hpp"

namespace greenleaf::internal::formula {

/// A polynomial of degree 2 at most. Interval arithmetic bounds x^2 - 2 a x + a^2 very badly, and this bounds it well.
class Quadratic {
public:
    /// `node` as a polynomial, if it is one, given its first two operands as polynomials, if they are.
    static std::optional<Quadratic> of(const Node& node, const std::optional<Quadratic>& first,
                                       const std::optional<Quadratic>& second);

    /// The bound is exact but for the terms that mix axes, whose excess falls as the square of the box's size.
    [[nodiscard]] Interval bound(const Box& box) const;

    [[nodiscard]] int degree() const { return degree_; }

private:
    /// Entry (i, j) multiplies the product of entries i and j of (1, x, y, z).
    using Matrix = std::array<std::array<double, 4>, 4>;

    [[nodiscard]] Quadratic plus(double factor, const Quadratic& other) const;
    [[nodiscard]] std::optional<Quadratic> times(const Quadratic& other) const;

    int degree_ = 0;
    Matrix coefficients_{};  ///< Up to degree 1, only row 0 is used.
    Matrix magnitudes_{};    ///< The sums of each coefficient's terms' magnitudes, which bound its rounding.
};

}  // namespace greenleaf::internal::formula
