#include <doctest/doctest.h>

#include "bindings/cpp/support.hpp"

namespace greenleaf::test {
namespace {

TEST_CASE("projections, products, maps and operators give an estimate that holds and is not far too high") {
    const Space<2> space = unit_space<2>({.tolerance = 1e-5}, Boundary::dirichlet);
    const Function<2> function = project(space, bump<2>());
    const auto source = [](const Point<2>& x) { return 800 * (1 + std::log(bump<2>()(x))) * bump<2>()(x); };
    const std::vector<std::pair<Function<2>, Source<2>>> results{
        {function, bump<2>()},
        {function * function, [&](const Point<2>& x) { return function(x) * function(x); }},
        {map(function, [](double value) { return std::sin(5 * value); }),
         [&](const Point<2>& x) { return std::sin(5 * function(x)); }},
        {Operator(space, kernels::poisson())(source), bump<2>()},
        {-3 * function, [](const Point<2>& x) { return -3 * bump<2>()(x); }}};
    for (const auto& [result, exact] : results) {
        const double error = measure_error(result, exact).l2;
        const double estimate = result.error_estimate().value();
        CHECK(estimate <= 1e-5);
        CHECK(error <= 1.25 * estimate);
        CHECK(estimate <= 10 * error);
        double squares = 0;
        for (const auto& [name, part] : result.error_parts()) squares += part * part;
        CHECK(std::sqrt(squares) / estimate == doctest::Approx(1));
    }
}

TEST_CASE("a truncation adds to the estimate, and a derivative has none") {
    const Function<1> function = project(unit_space<1>({.tolerance = 1e-10}), bump<1>());
    const Function<1> shorter = truncate(function, 1e-3);
    const double error = norm(shorter - function) / norm(function);
    CHECK(error > 1e-8);
    CHECK(shorter.error_estimate().value() >= error);
    CHECK(shorter.error_at({0.42}).value() >= std::abs(shorter({0.42}) - 1));

    const Function<1> slope = derivative(function, 0);
    CHECK_FALSE(slope.error_estimate().has_value());
    CHECK_FALSE((slope + function).error_at({0.5}).has_value());
    CHECK(slope.error_parts().empty());
    CHECK_THROWS_AS(static_cast<void>(function.error_at({1.5})), InputError);
}

}  // namespace
}  // namespace greenleaf::test
