#pragma once

#include <span>
#include <vector>

#include "layers.hpp"
#include "simd/vector_math.hpp"

namespace greenleaf::internal::molecule {

/// The polynomials that are orthonormal under the mean over one axis of a grid. A Gaussian that is wider than the
/// grid needs only the first few of them, however many points there are.
class AxisPolynomials {
public:
    explicit AxisPolynomials(std::span<const double> points);

    [[nodiscard]] int size() const { return static_cast<int>(points_.size()); }

    /// Polynomial n at point i is entry n * size() + i.
    [[nodiscard]] const double* values() const { return values_.data(); }

    /// Writes a row of `stride` coefficients for (x - centre)^p exp(-exponent (x - centre)²), for each p up to
    /// `degree`.
    void expand(double centre, double exponent, int degree, int stride, double* rows);

private:
    std::span<const double> points_;
    double middle_;
    std::vector<double> values_;
    std::vector<double> by_point_;  ///< The transpose of the values, divided by the number of points.
    std::vector<double> diagonal_;  ///< The diagonal of the Jacobi matrix, which multiplies by x - `middle_`.
    std::vector<double> beside_;    ///< Its off-diagonal. Entry n couples the degrees n - 1 and n.
    std::vector<double> heights_;   ///< Scratch, padded for `exp_`.
    VectorMath::Unary exp_;
};

}  // namespace greenleaf::internal::molecule
