#include "molecule/harmonics.hpp"

#include <algorithm>
#include <cmath>

#include "basis/matrix.hpp"

namespace greenleaf::internal::molecule {
namespace {

double factorial(int n) {
    return n > 1 ? n * factorial(n - 1) : 1;
}

double binomial(int n, int k) {
    return factorial(n) / (factorial(k) * factorial(n - k));
}

/// The real solid harmonic: a part of (x + iy)^|m| times a polynomial in x² + y² and z.
std::vector<double> solid_harmonic(int l, int m) {
    const std::vector<Powers> all = monomials(l);
    const int turns = std::abs(m);
    const double norm =
        std::sqrt((m == 0 ? 1 : 2) * factorial(l + turns) * factorial(l - turns)) / std::ldexp(factorial(l), turns);
    std::vector<double> factors(all.size());
    for (int t = 0; 2 * t <= l - turns; ++t) {
        const double radial = std::pow(-0.25, t) * binomial(l, t) * binomial(l - t, turns + t);
        for (int u = 0; u <= t; ++u) {
            for (int v = m < 0 ? 1 : 0; v <= turns; v += 2) {
                const Powers powers{2 * (t - u) + turns - v, 2 * u + v, l - 2 * t - turns};
                factors[std::ranges::find(all, powers) - all.begin()] +=
                    norm * radial * (v % 4 < 2 ? 1 : -1) * binomial(t, u) * binomial(turns, v);
            }
        }
    }
    return factors;
}

Rows parts_of(int l, bool spherical) {
    Rows parts;
    if (spherical && l > 1) {
        for (int m = -l; m <= l; ++m) parts.push_back(solid_harmonic(l, m));
        return parts;
    }
    const std::vector<Powers> all = monomials(l);
    parts.assign(all.size(), std::vector<double>(all.size()));
    for (std::size_t n = 0; n < all.size(); ++n) parts[n][n] = std::sqrt(odd_factorial(l) / odd_factorial(all[n]));
    return parts;
}

}  // namespace

std::vector<Powers> monomials(int degree) {
    std::vector<Powers> all;
    for (int x = degree; x >= 0; --x) {
        for (int y = degree - x; y >= 0; --y) all.push_back({x, y, degree - x - y});
    }
    return all;
}

double odd_factorial(int n) {
    return n > 1 ? (2 * n - 1) * odd_factorial(n - 1) : 1;
}

double odd_factorial(const Powers& powers) {
    return odd_factorial(powers[0]) * odd_factorial(powers[1]) * odd_factorial(powers[2]);
}

const Rows& angular_parts(int momentum, bool spherical) {
    static const auto tables = [] {
        std::array<std::array<Rows, 2>, highest_momentum + 1> all;
        for (int l = 0; l <= highest_momentum; ++l) all[l] = {parts_of(l, false), parts_of(l, true)};
        return all;
    }();
    return tables.at(momentum)[spherical ? 1 : 0];
}

}  // namespace greenleaf::internal::molecule
