#include <doctest/doctest.h>

#include <algorithm>
#include <numbers>

#include "bindings/cpp/support.hpp"

namespace greenleaf::test {
namespace {

using Words = std::vector<std::string>;

/// Too few for the tolerance, which is warned of.
Source<1> coarse_samples() {
    std::vector<double> values(12);
    for (int i = 0; i < 12; ++i) values[i] = bump<1>(20)({i / 11.0});
    return Source<1>::samples(values, {12});
}

Words sorted(Words words) {
    std::ranges::sort(words);
    return words;
}

TEST_CASE("every way to combine sources and functions passes each warning on once") {
    const Space<1> space = unit_space<1>({}, Boundary::dirichlet);
    const Operator poisson(space, kernels::poisson());
    const Source<1> samples = coarse_samples();
    const Source<1> formula = Source<1>::formula("1 + x");
    const Function<1> warned = project(space, samples);
    const Function<1> sound = project(space, formula);
    const Words warning = warned.warnings();
    REQUIRE(warning.size() == 1);
    REQUIRE(sound.warnings().empty());

    const Scratch folder;
    save(warned, folder / "f.glf");
    const std::vector<Source<1>> sources{samples,
                                         warned,
                                         Source<1>::file(folder / "f.glf"),
                                         formula * warned,
                                         Source<1>(bump<1>()) * warned,
                                         Source<1>::gaussians({{.at = {0.5}}}) * warned,
                                         samples * sound,
                                         samples * warned,
                                         Source<1>(warned) * sound,
                                         formula * warned * sound,
                                         formula * sound * warned};
    for (std::size_t i = 0; i < sources.size(); ++i) {
        CAPTURE(i);
        CHECK(project(space, sources[i]).warnings() == warning);
        CHECK(poisson(sources[i]).warnings() == warning);
        CHECK(poisson.solve(sources[i]).source.warnings() == warning);
        CHECK(poisson.gradient(sources[i])[0].warnings() == warning);
        CHECK(poisson.apply_to_each({&sources[i], 1})[0].warnings() == warning);
    }
    const std::vector<Function<1>> functions{sound + warned,
                                             warned - 2 * warned,
                                             sound * warned,
                                             warned * warned,
                                             warned + 1,
                                             map(warned, [](double value) { return value * value; }),
                                             truncate(warned, 1e-2),
                                             derivative(warned, 0),
                                             divergence(gradient(warned)),
                                             project(unit_space<1>({.order = 5}), warned),
                                             bound_states(space, warned)[0].function};
    for (std::size_t i = 0; i < functions.size(); ++i) {
        CAPTURE(i);
        CHECK(functions[i].warnings() == warning);
    }

    const Function<1> zero = project(space, [](Point<1>) { return 0.0; });
    const Words both = sorted({warning[0], zero.warnings().at(0)});
    CHECK(sorted(project(space, samples * zero).warnings()) == both);
    CHECK(sorted((warned + zero).warnings()) == both);
}

TEST_CASE("a formula times a function is a source at any order") {
    using std::numbers::pi;
    for (const int order : {5, 7, 12}) {
        CAPTURE(order);
        const Space<1> space = unit_space<1>({.order = order}, Boundary::dirichlet);
        const Source<1> product = Source<1>::formula("2*cos(pi*x)") * project(space, Source<1>::formula("sin(pi*x)"));
        const Operator poisson(space, kernels::poisson());
        // Twice the tolerance: once for the function, and once for what is made of it.
        CHECK(measure_error(4 * pi * pi * poisson(product), Source<1>::formula("sin(2*pi*x)")).l2 <= 2e-6);
        CHECK(measure_error(2 * pi * poisson.gradient(product)[0], Source<1>::formula("cos(2*pi*x)")).l2 <= 2e-6);
        CHECK(measure_error(project(unit_space<1>({.order = 9}), product), Source<1>::formula("sin(2*pi*x)")).l2 <=
              2e-6);
    }
}

TEST_CASE("a formula times a function is a potential, whose states have the function's warnings") {
    const Space<1> space({.lower = {-9}, .upper = {9}}, {.order = 7});
    const Function<1> warned = project(space, Source<1>::formula("x")) + project(space, [](Point<1>) { return 0.0; });
    const BoundState<1> ground = bound_states(space, Source<1>::formula("x/2") * warned).at(0);
    CHECK(std::abs(ground.energy / 0.5 - 1) <= 1e-6);
    REQUIRE(warned.warnings().size() == 1);
    CHECK(ground.function.warnings() == warned.warnings());
}

TEST_CASE("a map takes several functions, and sources add up with them") {
    const Space<2> space = unit_space<2>({.tolerance = 1e-8});
    const Function<2> first = project(space, bump<2>(50));
    const Function<2> second = project(space, Source<2>::formula("1 + x*y"));
    const Function<2> mapped = map(std::array{first, second}, [](double a, double b) { return a * b - 2 * b; });
    const Function<2> summed = project(space, Source<2>(bump<2>(50)) * second - 2 * Source<2>(second));
    const Point<2> point{0.4, 0.6};
    CHECK(std::abs(mapped(point) - (bump<2>(50)(point) - 2) * 1.24) < 1e-6);
    CHECK(norm(mapped - summed) < 2e-8 * norm(mapped));
}

}  // namespace
}  // namespace greenleaf::test
