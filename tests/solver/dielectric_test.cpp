#include <numbers>

#include "support.hpp"

namespace greenleaf::test {

TEST_CASE("a graded slab has the closed forms of its potential, its gradient and its reaction energy") {
    // With ε = exp(x) and f = exp(x) between grounded walls, u' = c exp(-x) - 1.
    constexpr double e = std::numbers::e;
    constexpr double c = e / (e - 1);
    constexpr double in_medium = c * (e - 2) - 1;
    constexpr double in_vacuum = 2 * (e - 1) - (e * e - 1) / 2;
    constexpr double energy = (in_medium - in_vacuum) / 2;
    for (const double tolerance : {1e-3, 1e-9}) {
        CAPTURE(tolerance);
        const Space<1> space({.lower = {0}, .upper = {1}, .boundary = Boundary::dirichlet},
                             {.tolerance = tolerance, .norm = Norm::max});
        const auto graded = Source<1>::formula("exp(x)");
        const auto solution = solve_dielectric(space, {.permittivity = graded, .with_gradient = true}, graded);
        REQUIRE(solution.gradient.size() == 1);
        for (const double x : {0.0, 0.3, 0.9}) {
            CHECK(std::abs(solution.result({x}) - (c * (1 - std::exp(-x)) - x)) <= *solution.result.error_at({x}));
            CHECK(std::abs(solution.gradient[0]({x}) - (c * std::exp(-x) - 1)) <= *solution.gradient[0].error_at({x}));
            CHECK(*solution.gradient[0].error_at({x}) <= tolerance * (c - 1));
        }
        CHECK(std::abs(solution.reaction_energy - energy) <= solution.reaction_energy_error);
        CHECK(solution.reaction_energy_error <= tolerance * std::abs(energy));
    }
}

}  // namespace greenleaf::test
