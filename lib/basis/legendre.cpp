#include "basis/legendre.hpp"

#include <array>
#include <cmath>
#include <numbers>

namespace greenleaf::internal::basis {
namespace {

constexpr std::size_t n_tabulated = 4 * static_cast<std::size_t>(max_order);

template <class Real>
struct Step {
    Real link;
    Real inverse;
};

template <class Real>
Step<Real> step(std::size_t n) {
    const auto degree = static_cast<long double>(n);
    const long double link = degree / std::sqrt(4 * degree * degree - 1);
    return {static_cast<Real>(link), static_cast<Real>(1 / link)};
}

}  // namespace

std::span<const double> legendre_links() {
    static const auto links = [] {
        std::array<double, max_order + 1> table{};
        for (std::size_t n = 1; n < table.size(); ++n) table[n] = step<double>(n).link;
        return table;
    }();
    return links;
}

template <class Real>
void legendre(Real x, std::span<Real> values) {
    static const auto steps = [] {
        std::array<Step<Real>, n_tabulated> table{};
        for (std::size_t n = 1; n < n_tabulated; ++n) table[n] = step<Real>(n);
        return table;
    }();
    const Real t = 2 * x - 1;
    Real below = 0;
    Real here = 1;
    for (std::size_t n = 0; n < values.size(); ++n) {
        values[n] = here;
        const Step<Real> next = n + 1 < n_tabulated ? steps[n + 1] : step<Real>(n + 1);
        here = (t * here - below) * next.inverse;
        below = next.link * values[n];
    }
}

template <class Real>
Rule<Real> gauss_legendre(int n_nodes) {
    constexpr int n_newton_steps = 5;  // the first guess has two digits, and each step doubles them
    Rule<Real> rule{std::vector<Real>(n_nodes), std::vector<Real>(n_nodes)};
    for (int i = 0; 2 * i < n_nodes; ++i) {
        Extended t = std::cos(std::numbers::pi * (i + 0.75) / (n_nodes + 0.5));
        Extended slope = 1;
        for (int pass = 0; pass < n_newton_steps; ++pass) {
            Extended lower = 1;
            Extended value = t;
            for (int n = 2; n <= n_nodes; ++n) {
                const Extended higher = ((2 * n - 1) * t * value - (n - 1) * lower) / n;
                lower = value;
                value = higher;
            }
            slope = n_nodes * (t * value - lower) / (t * t - 1);
            t -= value / slope;
        }
        const int mirror = n_nodes - 1 - i;
        rule.nodes[i] = static_cast<Real>((1 - t) / 2);
        rule.nodes[mirror] = static_cast<Real>((1 + t) / 2);
        rule.weights[i] = rule.weights[mirror] = static_cast<Real>(1 / ((1 - t * t) * slope * slope));
    }
    return rule;
}

template void legendre<double>(double, std::span<double>);
template void legendre<long double>(long double, std::span<long double>);
template Rule<double> gauss_legendre<double>(int);
template Rule<long double> gauss_legendre<long double>(int);

}  // namespace greenleaf::internal::basis
