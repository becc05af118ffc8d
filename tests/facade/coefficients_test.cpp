#include "facade/coefficients.hpp"

#include <doctest/doctest.h>

#include <cmath>
#include <numbers>
#include <numeric>

#include "facade/sources.hpp"
#include "tree/vectors.hpp"

namespace greenleaf::internal::facade {
namespace {

TEST_CASE("in a skewed and turned cell, the frame places a function's own numbers") {
    const UnitCell cell{{{{2.9, 0.8, 0}, {6.5, 4.4, 0}, {0, 0, 1}}}, {1, -2, 0}};
    const SpacePtr space = make_space(Geometry::of_cell(2, cell, all_periodic), {.tolerance = 1e-8, .norm = Norm::max});
    const double area = std::abs(signed_volume(cell.vectors));
    const Call call(Execution{});
    const Field field = project(space, *from_gaussians(2, {{{0.3, 0.1, 0}, 4, 1}}), call);
    const auto exact = [&](const Vector& point) {
        double sum = 0;
        for (int a = -20; a <= 20; ++a) {
            for (int b = -9; b <= 9; ++b) {
                const Vector apart =
                    moved(moved(point, -1, {0.3, 0.1, 0}), 1, combined(cell.vectors, {1.0 * a, 1.0 * b, 0}));
                sum += std::exp(-4 * scalar_product(apart, apart));
            }
        }
        return sum;
    };

    double covered = 0;
    double squares = 0;
    for (const auto& [box, depth, values] : leaf_values(field, call)) {
        const SideRule first = side_rule(*space, box, 0);
        const SideRule second = side_rule(*space, box, 1);
        for (std::size_t n = 0; n < values.size(); ++n) {
            const std::size_t i = n / second.nodes.size();
            const std::size_t j = n % second.nodes.size();
            const Vector point = combined(frame_of(space->geometry), {first.nodes[i], second.nodes[j], 0});
            REQUIRE(std::abs(values[n] - exact(point)) <= 1e-8);
            covered += first.weights[i] * second.weights[j];
            squares += first.weights[i] * second.weights[j] * std::pow(exact(point), 2);
        }
    }
    CHECK(std::abs(covered - area) <= 1e-11);

    // The first coefficient is the integral over the root of the area, and all squares add up to the squared norm.
    const WaveletNumbers wavelets = wavelet_numbers(field, call);
    CHECK(std::abs(wavelets.scaling.front() * std::sqrt(area) - std::numbers::pi / 4) <= 1e-8);
    double sum = std::inner_product(wavelets.scaling.begin(), wavelets.scaling.end(), wavelets.scaling.begin(), 0.0);
    for (const auto& [box, depth, entries] : wavelets.details)
        sum = std::inner_product(entries.begin(), entries.end(), entries.begin(), sum);
    CHECK(std::abs(sum - squares) <= 1e-8);
}

}  // namespace
}  // namespace greenleaf::internal::facade
