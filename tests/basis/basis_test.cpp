#include "basis/basis.hpp"

#include <doctest/doctest.h>

#include <cmath>
#include <functional>
#include <numbers>

#include "basis/multiwavelets.hpp"

namespace greenleaf::internal::basis {
namespace {

constexpr std::array orders = {2, 5, 12, 20, 30};

/// From the standard library, not from the recurrence under test.
double phi(int i, double x) {
    return std::sqrt(2.0 * i + 1) * std::legendre(i, 2 * x - 1);
}

double integrate(double from, double to, const std::function<double(double)>& function) {
    static const Rule<double> rule = gauss_legendre<double>(48);
    double sum = 0;
    for (std::size_t n = 0; n < rule.nodes.size(); ++n)
        sum += rule.weights[n] * function(from + (to - from) * rule.nodes[n]);
    return sum * (to - from);
}

TEST_CASE("a Gauss rule integrates every power below twice its length") {
    for (const int order : orders) {
        const Rule<double>& rule = basis_of(order).rule();
        for (int power = 0; power < 2 * order; ++power) {
            double sum = 0;
            for (int n = 0; n < order; ++n) sum += rule.weights[n] * std::pow(rule.nodes[n], power);
            CHECK(std::abs(sum * (power + 1) - 1) < 1e-13);
        }
    }
}

TEST_CASE("the two-scale filters rebuild a parent's polynomial on its children and on deeper boxes") {
    for (const int order : orders) {
        for (const auto& [n_steps, index] : {std::pair(1, 0), {1, 1}, {3, 5}, {6, 37}}) {
            Matrix storage;
            const Matrix& filter = basis_of(order).filter_path(n_steps, index, storage);
            for (int i = 0; i < order; ++i) {
                double sum = 0;
                for (int j = 0; j < order; ++j) sum += filter(i, j) * phi(j, 0.3);
                CHECK(std::abs(sum * std::exp2(0.5 * n_steps) - phi(i, std::ldexp(index + 0.3, -n_steps))) < 1e-12);
            }
        }
    }
}

TEST_CASE("the cross-correlations equal their integrals") {
    constexpr double z = 0.37;
    for (const int order : orders) {
        for (int i = 0; i < order; i += 1 + order / 7) {
            for (int j = 0; j < order; ++j) {
                double sum = 0;
                int k = 0;
                for (const double coefficient : basis_of(order).correlation(i, j)) sum += coefficient * phi(k++, z);
                CHECK(std::abs(sum - integrate(0, 1 - z, [&](double y) { return phi(i, y + z) * phi(j, y); })) < 1e-13);
            }
        }
    }
}

TEST_CASE("Alpert's multiwavelets complete an orthonormal basis and have their vanishing moments") {
    for (const int order : orders) {
        const Matrix matrix = two_scale_matrix(order);
        const Matrix product = matrix * matrix.transposed();
        for (int i = 0; i < 2 * order; ++i) {
            for (int j = 0; j < 2 * order; ++j) CHECK(std::abs(product(i, j) - (i == j ? 1 : 0)) < 1e-14);
        }
        for (int row = order; row < 2 * order; ++row) {
            double moment = 0;
            for (int column = 0; column < 2 * order; ++column) {
                const int half = column / order;
                const auto integrand = [&](double x) { return phi(column % order, x) * phi(row - 1, (half + x) / 2); };
                moment += matrix(row, column) * integrate(0, 1, integrand);
            }
            CHECK(std::abs(moment) < 1e-13);
        }
    }
    // The first wavelet of order 2 is a multiple of 2|x| - 1 on [-1, 1], which is all slope on each half.
    CHECK(std::abs(two_scale_matrix(2)(2, 3)) == doctest::Approx(1 / std::numbers::sqrt2));
}

}  // namespace
}  // namespace greenleaf::internal::basis
