#include <doctest/doctest.h>

#include "bindings/cpp/support.hpp"

namespace greenleaf::test {
namespace {

TEST_CASE("the memory limit holds for all the trees of a call together, and not for those of earlier calls") {
    const Operator poisson(unit_space<2>({.max_memory_gb = 0.01}), kernels::poisson());
    const std::vector<Source<2>> sources(200, bump<2>());
    std::vector<Function<2>> kept;
    kept.reserve(sources.size());
    for (const Source<2>& source : sources) kept.push_back(poisson(source));
    CHECK_THROWS_WITH_AS((void)poisson.apply_to_each(sources), doctest::Contains("max_memory_gb"), ToleranceError);
    CHECK(fingerprint(poisson(sources[0])) == fingerprint(kept.back()));
}

TEST_CASE("the memory limit holds for bound states") {
    const Space<3> space({.lower = {-20, -20, -20}, .upper = {20, 20, 20}}, {.max_memory_gb = 0.002});
    CHECK_THROWS_WITH_AS(bound_states(space, {Nucleus{}}), doctest::Contains("max_memory_gb"), ToleranceError);
}

TEST_CASE("a call inside a callable has a memory limit of its own") {
    const Space<2> roomy = unit_space<2>({.tolerance = 1e-10, .order = 6});
    std::vector<Function<2>> kept;
    const auto source = [&](Point<1>) {
        if (kept.empty()) kept.push_back(project(roomy, bump<2>(3000)));
        return 1.0;
    };
    const Function<1> one = project(unit_space<1>({.max_memory_gb = 1e-3}), source, {.max_threads = 1});
    CHECK(std::abs(integral(one) - 1) <= 1e-6);
    CHECK_THROWS_AS(project(unit_space<2>({.tolerance = 1e-10, .order = 6, .max_memory_gb = 1e-3}), bump<2>(3000)),
                    ToleranceError);
}

TEST_CASE("a saved function carries no memory limit") {
    const Scratch folder;
    save(project(unit_space<1>({.max_memory_gb = 0.125}), bump<1>()), folder / "tight.glf");
    save(project(unit_space<1>(), bump<1>()), folder / "default.glf");
    CHECK(folder.read("tight.glf") == folder.read("default.glf"));
    CHECK(load<1>(folder / "tight.glf").space().accuracy().max_memory_gb == unit_space<1>().accuracy().max_memory_gb);
}

}  // namespace
}  // namespace greenleaf::test
