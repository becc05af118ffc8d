#include "molecule/cartesian_basis.hpp"

#include <cmath>
#include <numbers>
#include <numeric>

#include "tasks/graph.hpp"
#include "tree/vectors.hpp"

namespace greenleaf::internal::molecule {
namespace {

/// Beyond this exponent the overlap of two Gaussians is lost in rounding, whatever their polynomials.
constexpr double negligible_exponent = 60;

using AxisOverlaps = std::array<std::array<double, highest_momentum + 1>, highest_momentum + 1>;

/// The means of (t + first)^i (t + second)^j for a normal t of the given variance.
AxisOverlaps axis_overlaps(int n_first, int n_second, double first, double second, double variance) {
    AxisOverlaps means{};
    const auto at = [&](int i, int j) { return i < 0 || j < 0 ? 0 : means[i][j]; };
    means[0][0] = 1;
    for (int i = 0; i <= n_first; ++i) {
        if (i > 0) means[i][0] = first * at(i - 1, 0) + variance * (i - 1) * at(i - 2, 0);
        for (int j = 1; j <= n_second; ++j)
            means[i][j] = second * at(i, j - 1) + variance * (i * at(i - 1, j - 1) + (j - 1) * at(i, j - 2));
    }
    return means;
}

void add_overlaps(const CartesianBasis::Group& left, const CartesianBasis::Group& right, Matrix& overlap) {
    const Vector apart = moved(right.centre, -1, left.centre);
    const double squared = scalar_product(apart, apart);
    for (std::size_t p = 0; p < left.exponents.size(); ++p) {
        for (std::size_t q = 0; q < right.exponents.size(); ++q) {
            const double sum = left.exponents[p] + right.exponents[q];
            const double pull = right.exponents[q] / sum;
            const double decay = left.exponents[p] * pull * squared;
            if (decay > negligible_exponent) continue;
            const double spread = std::numbers::pi / sum;
            const double mass = left.weights[p] * right.weights[q] * std::exp(-decay) * spread * std::sqrt(spread);
            std::array<AxisOverlaps, 3> means{};
            for (int axis = 0; axis < 3; ++axis) {
                means[axis] = axis_overlaps(left.momentum, right.momentum, pull * apart[axis], (pull - 1) * apart[axis],
                                            0.5 / sum);
            }
            for (int i = 0; i < std::ssize(left.powers); ++i) {
                for (int j = 0; j < std::ssize(right.powers); ++j) {
                    const Powers& a = left.powers[i];
                    const Powers& b = right.powers[j];
                    overlap(left.first + i, right.first + j) +=
                        mass * means[0][a[0]][b[0]] * means[1][a[1]][b[1]] * means[2][a[2]][b[2]];
                }
            }
        }
    }
}

}  // namespace

std::size_t n_functions(const Shell& shell) {
    return angular_parts(shell.angular_momentum, shell.spherical).size();
}

std::size_t n_functions(std::span<const Shell> shells) {
    std::size_t count = 0;
    for (const Shell& shell : shells) count += n_functions(shell);
    return count;
}

double primitive_norm(int momentum, double exponent) {
    return std::pow(2 * exponent / std::numbers::pi, 0.75) *
           std::sqrt(std::pow(4 * exponent, momentum) / odd_factorial(momentum));
}

double contraction_norm(const Shell& shell) {
    double square = 0;
    for (std::size_t p = 0; p < shell.exponents.size(); ++p) {
        for (std::size_t q = 0; q < shell.exponents.size(); ++q) {
            const double likeness =
                2 * std::sqrt(shell.exponents[p] * shell.exponents[q]) / (shell.exponents[p] + shell.exponents[q]);
            square += shell.coefficients[p] * shell.coefficients[q] * std::pow(likeness, shell.angular_momentum + 1.5);
        }
    }
    return std::sqrt(square);
}

CartesianBasis::CartesianBasis(std::span<const Atom> atoms, std::span<const Shell> shells) {
    for (const Shell& shell : shells) {
        const int l = shell.angular_momentum;
        Group& group =
            groups_.emplace_back(Group{atoms[shell.atom].at, l, shell.spherical, monomials(l), {}, {}, size_});
        const double norm = contraction_norm(shell);
        for (std::size_t p = 0; p < shell.exponents.size(); ++p) {
            if (shell.coefficients[p] == 0) continue;
            group.exponents.push_back(shell.exponents[p]);
            group.weights.push_back(shell.coefficients[p] * primitive_norm(l, shell.exponents[p]) / norm);
        }
        size_ += static_cast<int>(group.powers.size());
    }
}

std::vector<double> CartesianBasis::convert(std::span<const double> coefficients) const {
    std::vector<double> converted(size_);
    auto next = coefficients.begin();
    for (const Group& group : groups_) {
        for (const std::vector<double>& part : angular_parts(group.momentum, group.spherical)) {
            for (std::size_t n = 0; n < part.size(); ++n) converted[group.first + n] += *next * part[n];
            ++next;
        }
    }
    return converted;
}

Matrix CartesianBasis::overlap(Context& context) const {
    Matrix overlap(size_);
    for_each_index(context, "overlap", groups_.size(), [&](std::size_t i) {
        for (std::size_t j = 0; j <= i; ++j) add_overlaps(groups_[i], groups_[j], overlap);
    });
    for (int i = 0; i < size_; ++i) {
        for (int j = 0; j < i; ++j) overlap(j, i) = overlap(i, j);
    }
    return overlap;
}

Matrix products_under(const Matrix& overlap, const Rows& vectors, Context& context) {
    Matrix products(static_cast<int>(vectors.size()));
    for_each_index(context, "overlap", vectors.size(), [&](std::size_t n) {
        const auto i = static_cast<int>(n);
        std::vector<double> image(overlap.size());
        for (int row = 0; row < overlap.size(); ++row) {
            const double factor = vectors[i][row];
            const double* entries = &overlap(row, 0);
            for (std::size_t k = 0; factor != 0 && k < image.size(); ++k) image[k] += factor * entries[k];
        }
        for (int j = 0; j <= i; ++j)
            products(i, j) = products(j, i) =
                std::transform_reduce(image.begin(), image.end(), vectors[j].begin(), 0.0);
    });
    return products;
}

}  // namespace greenleaf::internal::molecule
