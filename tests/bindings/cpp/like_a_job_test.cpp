// What a job can do, a program can do.

#include <doctest/doctest.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "bindings/cpp/support.hpp"
#include "tasks/arena.hpp"

namespace greenleaf::test {
namespace {

TEST_CASE("a solution tells whether the mean was removed, and holds the source") {
    const Operator poisson(unit_space<2>({}, Boundary::periodic), kernels::poisson());
    const Source<2> charged = Source<2>::formula("3 + cos(2*pi*x)");
    const Solution<Function<2>> solution = poisson.solve(charged);
    CHECK(solution.mean_removed);
    CHECK(std::abs(integral(solution.source) - 3) <= 3e-6);
    CHECK(fingerprint(solution.result) == fingerprint(poisson(charged)));
    CHECK(solution.apply_seconds > 0);

    CHECK(poisson.solve({charged, charged}).mean_removed);
    CHECK_FALSE(Operator(poisson.space(), kernels::helmholtz(1)).solve(charged).mean_removed);
}

TEST_CASE("the measured error is the distance to the exact function") {
    const Function<2> f = project(unit_space<2>({.tolerance = 1e-8}), Source<2>::formula("cos(2*pi*x)"));
    // The added term is orthogonal to f and has a hundredth of its norm.
    const Source<2> other = Source<2>::formula("cos(2*pi*x) + 0.01*cos(2*pi*y)");
    const MeasuredError error = measure_error(f, other);
    CHECK(std::abs(error.l2 - 0.01 / std::hypot(1, 0.01)) <= 1e-7);
    CHECK(error.warnings.size() == 1);
    CHECK(measure_error(f, f).warnings.empty());
    CHECK(std::abs(measure_error<2>({f, f}, {f, other}).l2 - 0.01 / std::sqrt(2.0001)) <= 1e-7);
    CHECK_THROWS_WITH_AS(measure_error(f, Source<2>::formula("1/r^2")), doctest::Contains("not measured"),
                         ToleranceError);
}

TEST_CASE("a Gaussian with a charge has that integral") {
    const auto charge = Source<2>::gaussians({Gaussian<2>::with_charge({0.5, 0.4}, 400, -3)});
    CHECK(std::abs(integral(project(unit_space<2>(), charge)) + 3) <= 3e-6);
    CHECK_THROWS_WITH_AS(Gaussian<2>::with_charge({}, -1, 1), doctest::Contains("exponent"), InputError);
}

TEST_CASE("a radial kernel from a formula uses its definitions, and inspection shows its terms") {
    const Operator op(unit_space<1>(), kernels::radial_formula("2*exp(-a*r)", {{"a", "7"}}));
    const auto inspected = nlohmann::json::parse(op.inspect());
    double value = 0;
    for (const auto& term : inspected["terms"]) {
        value += term["weight"].get<double>() * std::exp(-0.01 * term["exponent"].get<double>());
    }
    CHECK(std::abs(value - 2 * std::exp(-0.7)) <= 1e-5);
    CHECK_THROWS_WITH_AS(kernels::radial_formula("exp(-b*r)"), doctest::Contains("\"b\""), InputError);
}

TEST_CASE("a trace records a call's tasks, and changes no bit") {
    const Operator poisson(unit_space<2>(), kernels::poisson());
    Trace trace;
    CHECK(fingerprint(poisson(bump<2>(), {.trace = &trace})) == fingerprint(poisson(bump<2>())));
    CHECK(trace.span > 0);
    CHECK(trace.work > trace.span);
    CHECK(nlohmann::json::parse(trace.json())["traceEvents"].size() == trace.events.size());
}

TEST_CASE("a job run from a program gives the bits and the files of the same calls") {
    const Scratch folder;
    const std::string job = R"-({"domain": {"lower": [0, 0], "upper": [1, 1]}, "operator": {"kind": "poisson"},
        "source": {"formula": "x*y"}, "probes": [[0.25, 0.5]], "outputs": [{"file": "job.csv"}]})-";
    const auto report = nlohmann::json::parse(run_job(job, folder / "", {.max_threads = 1}));
    const Function<2> u = Operator(unit_space<2>(), kernels::poisson())(Source<2>::formula("x*y"));
    CHECK(report["probes"][0].get<double>() == u({0.25, 0.5}));
    CHECK(report["threads"].get<int>() == 1);
    save(u, folder / "calls.csv", {.probes = {{0.25, 0.5}}});
    CHECK(folder.read("job.csv").find("0.25") != std::string::npos);
    CHECK(folder.read("job.csv") == folder.read("calls.csv"));
    CHECK_THROWS_WITH_AS(run_job(R"({"tolerence": 1})"), doctest::Contains("\"tolerance\""), InputError);
}

TEST_CASE("a job's report has each warning about its source once") {
    const Scratch folder;
    save(project(unit_space<1>(), bump<1>(20)), folder / "coarse.npy", {.points = {{12}}});
    const std::string job = R"({"domain": {"lower": [0], "upper": [1]}, "operator": {"kind": "poisson"},
        "source": {"file": "coarse.npy"}, "probes": [[0.5]], "gradient": true})";
    CHECK(nlohmann::json::parse(run_job(job, folder / ""))["warnings"].size() == 1);
}

TEST_CASE("reading a file can be stopped and capped") {
    const Scratch folder;
    save(Function(unit_space<3>(), 1), folder / "f.cube", {.points = {{80, 80, 80}}});
    std::stop_source stop;
    const Execution stopping{.stop = stop.get_token(), .on_progress = [&](const Progress&) { stop.request_stop(); }};
    CHECK_THROWS_AS(Source<3>::file(folder / "f.cube", {}, stopping), Cancelled);

    Trace trace;
    in_arena(4, [&] { Source<3>::file(folder / "f.cube", {}, {.max_threads = 1, .trace = &trace}); });
    REQUIRE(trace.events.size() > 1);
    CHECK(std::ranges::count(trace.events, trace.events[0].thread, &Trace::Event::thread) == std::ssize(trace.events));
}

TEST_CASE("the fit of a radial kernel can be stopped") {
    std::stop_source stop;
    int n_values = 0;
    const Kernel kernel = kernels::radial([&](double r) {
        if (++n_values == 50) stop.request_stop();
        return std::exp(-r);
    });
    CHECK_THROWS_AS(Operator(unit_space<3>(), kernel, {.stop = stop.get_token()}), Cancelled);
    CHECK(n_values == 50);
}

}  // namespace
}  // namespace greenleaf::test
