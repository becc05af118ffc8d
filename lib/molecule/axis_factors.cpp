#include "molecule/axis_factors.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "simd/contraction.hpp"

namespace greenleaf::internal::molecule {

AxisPolynomials::AxisPolynomials(std::span<const double> points)
    : points_(points),
      middle_((points.front() + points.back()) / 2),
      values_(points.size() * points.size()),
      by_point_(values_.size()),
      diagonal_(points.size()),
      beside_(points.size() + 1),
      heights_((points.size() + vector_padding - 1) / vector_padding * vector_padding),
      exp_(vector_math(active_instruction_set()).exp) {
    const int count = size();
    const auto mean_product = [&](const double* first, const double* second) {
        return std::transform_reduce(first, first + count, second, 0.0) / count;
    };
    std::fill_n(values_.begin(), count, 1);
    std::vector<double> next(count);
    for (int n = 0; n < count; ++n) {
        const double* last = &values_[n * count];
        for (int i = 0; i < count; ++i) {
            next[i] = (points[i] - middle_) * last[i];
            by_point_[i * count + n] = last[i] / count;
        }
        diagonal_[n] = mean_product(next.data(), last);
        if (n + 1 == count) break;
        // The three-term recurrence alone loses orthogonality on uneven points.
        for (int m = n; m >= 0; --m) {
            const double along = mean_product(next.data(), &values_[m * count]);
            for (int i = 0; i < count; ++i) next[i] -= along * values_[m * count + i];
        }
        const double norm = beside_[n + 1] = std::sqrt(mean_product(next.data(), next.data()));
        for (int i = 0; i < count && norm > 0; ++i) values_[(n + 1) * count + i] = next[i] / norm;
    }
}

void AxisPolynomials::expand(double centre, double exponent, int degree, int stride, double* rows) {
    const int count = size();

    for (int i = 0; i < count; ++i) heights_[i] = -exponent * (points_[i] - centre) * (points_[i] - centre);
    std::fill(heights_.begin() + count, heights_.end(), 0);
    exp_(heights_.data(), heights_.data(), heights_.size());
    const std::size_t length = count;
    contraction_kernels().sum_rows(
        {heights_.data(), nullptr, 1, length, length, by_point_.data(), length, rows, length});
    for (int power = 1; power <= degree; ++power, rows += stride) {
        for (int n = 0; n < count; ++n) {
            rows[stride + n] = (diagonal_[n] + middle_ - centre) * rows[n] + (n > 0 ? beside_[n] * rows[n - 1] : 0) +
                               (n + 1 < count ? beside_[n + 1] * rows[n + 1] : 0);
        }
    }
}

}  // namespace greenleaf::internal::molecule
