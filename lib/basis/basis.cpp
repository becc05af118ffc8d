#include "basis/basis.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

namespace greenleaf::internal::basis {
namespace {

/// Neighbouring leaves are seldom more levels apart than this.
constexpr int longest_short_path = 4;

std::vector<Extended> extended_legendre(Extended x, int count) {
    std::vector<Extended> values(count);
    legendre<Extended>(x, values);
    return values;
}

/// Entry (i, j), for j <= i, is the integral over [0, 1] of phi_i(start + length x) phi_j(x).
std::vector<Extended> restrictions(const Rule<Extended>& rule, Extended start, Extended length) {
    const int order = static_cast<int>(rule.nodes.size());
    std::vector<Extended> products(static_cast<std::size_t>(order) * order);
    for (int n = 0; n < order; ++n) {
        const std::vector<Extended> outer = extended_legendre(start + length * rule.nodes[n], order);
        const std::vector<Extended> inner = extended_legendre(rule.nodes[n], order);
        for (int i = 0; i < order; ++i) {
            for (int j = 0; j <= i; ++j) products[i * order + j] += rule.weights[n] * outer[i] * inner[j];
        }
    }
    return products;
}

/// Entry ((i * order + j) * 2 order + k) is coefficient k of the correlation of i and j, for j <= i.
std::vector<double> correlate(int order) {
    const int n_terms = 2 * order;
    const Rule<Extended> inner = gauss_legendre<Extended>(order);
    const Rule<Extended> outer = gauss_legendre<Extended>(n_terms);
    // The correlations at the outer nodes, and the weighted polynomials there, each with the node running fastest.
    std::vector<Extended> overlaps(static_cast<std::size_t>(order) * order * n_terms);
    std::vector<Extended> tests(static_cast<std::size_t>(n_terms) * n_terms);
    std::vector<Extended> shifted(static_cast<std::size_t>(order) * order);
    std::vector<Extended> unshifted(shifted.size());
    std::vector<Extended> values(n_terms);
    for (int n = 0; n < n_terms; ++n) {
        const Extended z = outer.nodes[n];
        for (int m = 0; m < order; ++m) {
            const Extended y = (1 - z) * inner.nodes[m];
            legendre<Extended>(y + z, std::span(values).first(order));
            for (int i = 0; i < order; ++i) shifted[i * order + m] = values[i] * (1 - z) * inner.weights[m];
            legendre<Extended>(y, std::span(values).first(order));
            for (int i = 0; i < order; ++i) unshifted[i * order + m] = values[i];
        }
        for (int i = 0; i < order; ++i) {
            const Extended* left = &shifted[i * order];
            for (int j = 0; j <= i; ++j) {
                overlaps[(i * order + j) * n_terms + n] =
                    std::inner_product(left, left + order, &unshifted[j * order], Extended{0});
            }
        }
        legendre<Extended>(z, values);
        for (int k = 0; k < n_terms; ++k) tests[k * n_terms + n] = outer.weights[n] * values[k];
    }

    std::vector<double> table(overlaps.size());
    for (int i = 0; i < order; ++i) {
        for (int j = 0; j <= i; ++j) {
            const Extended* overlap = &overlaps[(i * order + j) * n_terms];
            for (int k = 0; k <= i + j + 1; ++k) {
                const auto value = static_cast<double>(
                    std::inner_product(overlap, overlap + n_terms, &tests[k * n_terms], Extended{0}));
                table[(i * order + j) * n_terms + k] = value;
                table[(j * order + i) * n_terms + k] = (i + j) % 2 == 0 ? value : -value;
            }
        }
    }
    return table;
}

}  // namespace

Basis::Basis(int order) : order_(order), rule_(gauss_legendre<double>(order)), filters_{Matrix(order), Matrix(order)} {
    const Rule<Extended> rule = gauss_legendre<Extended>(order);
    for (int half = 0; half < 2; ++half) {
        const std::vector<Extended> products = restrictions(rule, Extended{0.5} * half, 0.5);
        for (int i = 0; i < order; ++i) {
            for (int j = 0; j <= i; ++j) {
                filters_[half](i, j) = static_cast<double>(products[i * order + j] / std::numbers::sqrt2_v<Extended>);
            }
        }
    }
    short_paths_.assign(2, Matrix::identity(order));
    for (int n = 2; n < 2 << longest_short_path; ++n) short_paths_.push_back(short_paths_[n / 2] * filters_[n % 2]);
    for (const Matrix& path : short_paths_) transposed_paths_.push_back(path.transposed());
    for (int axis = 0; axis < 3; ++axis) {
        to_parent_[axis] = LaneMatrix(filters_[0], filters_[1], axis, Shape::lower);
        to_children_[axis] = LaneMatrix(filters_[0].transposed(), filters_[1].transposed(), axis, Shape::upper);
    }

    Matrix synthesis(order);
    Matrix analysis(order);
    for (int n = 0; n < order; ++n) {
        const std::vector<Extended> values = extended_legendre(rule.nodes[n], order);
        for (int i = 0; i < order; ++i) {
            synthesis(n, i) = static_cast<double>(values[i]);
            analysis(i, n) = static_cast<double>(values[i] * rule.weights[n]);
        }
    }
    to_values_ = NodeMatrix(synthesis, true);
    from_values_ = NodeMatrix(analysis, false);
}

const Matrix& Basis::filter_path(int n_steps, std::int64_t index, Matrix& storage) const {
    const int n_last = std::min(n_steps, longest_short_path);
    const Matrix& last = short_paths_[(1 << n_last) + (index & ((1 << n_last) - 1))];
    if (n_last == n_steps) return last;
    return storage = filter_path(n_steps - n_last, index >> n_last, storage) * last;
}

const Matrix& Basis::transposed_path(int n_steps, std::int64_t index, Matrix& storage) const {
    if (n_steps > longest_short_path) return storage = filter_path(n_steps, index, storage).transposed();
    return transposed_paths_[(1 << n_steps) + (index & ((1 << n_steps) - 1))];
}

std::span<const double> Basis::correlation(int i, int j) const {
    const std::span<const double> table = correlations_.get([this] { return correlate(order_); });
    return table.subspan(static_cast<std::size_t>(i * order_ + j) * 2 * order_, i + j + 2);
}

const Basis& basis_of(int order) {
    static const std::array<Lazy<Basis>, max_order + 1> bases;
    return bases[order].get([order] { return Basis(order); });
}

Matrix values_at(std::span<const double> points) {
    const int order = static_cast<int>(points.size());
    Matrix values(order);
    for (int n = 0; n < order; ++n) legendre(points[n], std::span(&values(n, 0), order));
    return values;
}

Matrix derivative_matrix(int order) {
    Matrix matrix(order);
    for (int i = 0; i < order; ++i) {
        for (int j = i + 1; j < order; j += 2) matrix(i, j) = 2 * std::sqrt((2.0 * i + 1) * (2.0 * j + 1));
    }
    return matrix;
}

}  // namespace greenleaf::internal::basis
