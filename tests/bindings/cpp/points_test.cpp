#include <doctest/doctest.h>

#include <cmath>
#include <numbers>

#include "greenleaf/greenleaf.hpp"

namespace greenleaf {
namespace {

TEST_CASE("point charges and a Gaussian add up, also at a charge and far outside the box") {
    const std::vector<Point<3>> at{{0, 0, 1}, {0, 0, -1}};
    const Source<3> charges = Source<3>::points(at, std::vector{2.0, -1.0});
    const Source<3> cloud = Source<3>::gaussians({Gaussian<3>::with_charge({}, 4, 3)});
    const std::vector<Point<3>> probes{charges.places().front(), {0, 0, 300}};
    const ValuesAt<3> found =
        apply_at(kernels::coulomb(), charges + cloud, probes,
                 {.domain = Domain<3>{{-5, -5, -5}, {5, 5, 5}}, .with_gradient = true}, {.tolerance = 1e-8});
    CHECK(std::abs(found.values.at(0) - (3 * std::erf(2.0) - 0.5)) <= 3e-8);
    CHECK(std::abs(found.values.at(1) - (2 / 299.0 - 1 / 301.0 + 0.01)) <= 3e-8);
    CHECK(std::abs(found.gradients.at(1)[2] + 2 / (299.0 * 299) - 1 / (301.0 * 301) + 3 / 9e4) <= 3e-8);
    CHECK(found.error_estimate <= 1e-8);
    CHECK_THROWS_WITH_AS(project(Space<3>(Domain<3>{{-5, -5, -5}, {5, 5, 5}}), charges), doctest::Contains("apply_at"),
                         InputError);
}

TEST_CASE("a vorticity in 2D is one function, and its velocity two") {
    const Operator<2> curl(Space<2>(Domain<2>{{-8, -8}, {8, 8}}), kernels::biot_savart());
    const Source<2> vortex = Source<2>::gaussians({Gaussian<2>::with_charge({}, 1, 2 * std::numbers::pi)});
    const std::vector<Function<2>> velocity = curl.apply_to_field({vortex});
    CHECK(std::abs(velocity.at(1)({2, 0}) + std::expm1(-4.0) / 2) <= 1e-5);
    CHECK(std::abs(velocity.at(0)({2, 0})) <= 1e-5);
    CHECK_THROWS_WITH_AS(curl(vortex), doctest::Contains("apply_to_field"), InputError);
}

TEST_CASE("maps with several results, quotients, node values and integrals of sources agree with closed forms") {
    const Space<1> space(Domain<1>{{0}, {1}}, {.tolerance = 1e-9});
    const Function<1> x = project(space, Source<1>::formula("x"));
    const auto [sine, cosine] = map(std::array{x}, [](double t) { return std::array{std::sin(t), std::cos(t)}; });
    CHECK(std::abs((sine / cosine)({0.7}) - std::tan(0.7)) <= 1e-8);
    CHECK(std::abs(dot(Source<1>::formula("log(x)"), x) + 0.25) <= 1e-9);

    std::vector<double> doubled;
    for (const Leaf<1>& leaf : leaves(sine)) {
        for (const double value : leaf.values) doubled.push_back(2 * value);
    }
    CHECK(norm(from_leaves(sine, doubled) - 2.0 * sine) <= 1e-14);
}

}  // namespace
}  // namespace greenleaf
