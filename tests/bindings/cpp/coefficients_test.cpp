#include <doctest/doctest.h>

#include <algorithm>
#include <numeric>

#include "bindings/cpp/support.hpp"

namespace greenleaf::test {
namespace {

double sum_of_squares(const std::vector<double>& numbers) {
    return std::inner_product(numbers.begin(), numbers.end(), numbers.begin(), 0.0);
}

/// On a box whose short side is halved late.
Function<2> bump_on_a_strip() {
    return project(Space<2>({.lower = {-1, 0.2}, .upper = {3, 0.9}}, {.order = 8}), bump<2>());
}

TEST_CASE("the leaves tile the box, and hold the function's values and a rule that integrates it") {
    const Function<2> f = bump_on_a_strip();
    const std::vector<Leaf<2>> all = leaves(f);
    REQUIRE(all.size() == f.n_leaves());
    CHECK(std::ranges::max(all, {}, &Leaf<2>::depth).depth == f.depth());
    double area = 0;
    double sum = 0;
    double differences = 0;
    for (const Leaf<2>& leaf : all) {
        REQUIRE(leaf.values.size() == 64);
        area += (leaf.upper[0] - leaf.lower[0]) * (leaf.upper[1] - leaf.lower[1]);
        for (std::size_t n = 0; n < 64; ++n) {
            sum += leaf.weights[0][n / 8] * leaf.weights[1][n % 8] * leaf.values[n];
            differences += std::abs(leaf.values[n] - f({leaf.nodes[0][n / 8], leaf.nodes[1][n % 8]}));
        }
    }
    CHECK(std::abs(area - 2.8) <= 1e-13);
    CHECK(std::abs(sum / integral(f) - 1) <= 1e-13);
    CHECK(differences <= 1e-11);
}

TEST_CASE("the squares of the wavelet coefficients add up to the squared norm") {
    const Function<2> f = bump_on_a_strip();
    const WaveletCoefficients<2> wavelets = wavelet_coefficients(f);
    double sum = sum_of_squares(wavelets.scaling);
    for (const auto& detail : wavelets.details) sum += sum_of_squares(detail.coefficients);
    CHECK(std::abs(sum / dot(f, f) - 1) <= 1e-13);
    CHECK(std::abs(wavelets.scaling.at(0) * std::sqrt(2.8) / integral(f) - 1) <= 1e-13);
    CHECK(std::ranges::is_sorted(wavelets.details, {}, &WaveletCoefficients<2>::Detail::depth));
}

TEST_CASE("a kink has wavelet coefficients only in the boxes that hold it") {
    const Space<1> space({.lower = {0}, .upper = {8}}, {.order = 4});
    const WaveletCoefficients<1> wavelets = wavelet_coefficients(project(space, Source<1>::formula("abs(x - 5)")));
    int n_holding = 0;
    for (const auto& detail : wavelets.details) {
        const bool holds = detail.lower[0] < 5 && 5 < detail.upper[0];
        n_holding += holds ? 1 : 0;
        CHECK(detail.upper[0] - detail.lower[0] == std::ldexp(8, -detail.depth));
        CHECK((holds ? sum_of_squares(detail.coefficients) > 1e-6 : sum_of_squares(detail.coefficients) < 1e-24));
    }
    CHECK(n_holding == 3);
}

}  // namespace
}  // namespace greenleaf::test
