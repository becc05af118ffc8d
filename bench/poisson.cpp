// The Poisson problems: stages, whole jobs, threads, growth and memory.

#include <fmt/format.h>
#include <sys/resource.h>

#include <thread>

#include "basis/modes.hpp"
#include "bindings/cpp/access.hpp"
#include "facade/functions.hpp"
#include "facade/operators.hpp"
#include "facade/spaces.hpp"
#include "greenleaf/greenleaf.hpp"
#include "harness.hpp"
#include "poisson.hpp"
#include "tasks/backend.hpp"
#include "tree/prune.hpp"
#include "tree/redundant.hpp"

namespace bench {
namespace {

namespace gl = greenleaf;
using namespace greenleaf::internal;

const gl::Domain<3> unit_cube{.lower = {0, 0, 0}, .upper = {1, 1, 1}};
const gl::Execution one_thread{.max_threads = 1};

gl::Source<3> formula_of(const Problem& problem) {
    std::string text = "0";
    for (const auto& [at, a, charge] : problem.shells) {
        const std::string t = fmt::format("{}*((x-{})^2+(y-{})^2+(z-{})^2)", a, at[0], at[1], at[2]);
        text += problem.neutral ? fmt::format("+{}*(6-4*{})*exp(-{})", a, t, t)
                                : fmt::format("+{}*exp(-{})", charge * std::pow(a / M_PI, 1.5), t);
    }
    return gl::Source<3>::formula(text);
}

gl::Source<3> gaussians_of(const Problem& problem) {
    std::vector<gl::Gaussian<3>> terms;
    terms.reserve(problem.shells.size());
    for (const auto& [at, a, charge] : problem.shells) terms.push_back(gl::Gaussian<3>::with_charge(at, a, charge));
    return gl::Source<3>::gaussians(terms);
}

/// The whole job through the facade, which reports its stages. The time to apply is the shortest of `n_repeats`.
Application solve(const gl::Source<3>& source, double tolerance, int n_repeats, const gl::Execution& execution,
                  double& setup_ms) {
    const Call call(execution);
    const SpacePtr space = facade::make_space(3, {unit_cube.lower, unit_cube.upper}, {}, {.tolerance = tolerance});
    const OperatorPtr poisson = facade::make_operator(space, {}, call);
    setup_ms = 1e3 * call.seconds();
    const std::array sources{facade::prepared_for(space, *Access::data(source), call)};
    Application solution = facade::apply(*poisson, sources, call);
    for (int n = 1; n < n_repeats; ++n) {
        solution.apply_seconds = std::min(solution.apply_seconds, facade::apply(*poisson, sources, call).apply_seconds);
    }
    return solution;
}

double error_of(const Problem& problem, const Field& field) {
    return relative_error(problem, [&](const Point& x) { return facade::evaluate(field, x); });
}

void measure_stages(const Problem& problem, double tolerance, Counters& counters) {
    const gl::Source<3> callable = callable_of(problem);
    double setup_ms = 0;
    double first_ms = HUGE_VAL;
    double decompose_ms = HUGE_VAL;
    counters["whole_ms"] = shortest_ms(
        [&] {
            const Application solution = solve(callable, tolerance, 1, one_thread, setup_ms);
            first_ms = std::min(first_ms, setup_ms + 1e3 * solution.apply_seconds);
            decompose_ms = std::min(decompose_ms, 1e3 * solution.project_seconds);
        },
        2);
    const Application warm =
        solve(callable, tolerance, 2 + static_cast<int>(2000 / counters["whole_ms"]), one_thread, setup_ms);
    const auto& [geometry, accuracy] = *warm.results[0].space;
    // The facade has no way to this stage alone.
    Context context(one_thread);
    const std::unique_ptr<Family> copy = pruned_copy(*warm.sources[0].root, geometry, {});
    counters["redundant_ms"] = shortest_ms(
        [&, &shape = geometry, order = accuracy.order] { make_redundant(*copy, shape, order, context); }, 0.1);
    counters["first_ms"] = first_ms;
    counters["decompose_ms"] = decompose_ms;
    counters["apply_ms"] = 1e3 * warm.apply_seconds;
    counters["error"] = error_of(problem, warm.results[0]);
    counters["order"] = accuracy.order;
    counters["leaves"] = static_cast<double>(n_leaves(warm.sources[0]));
    counters["points"] = static_cast<double>(n_leaves(warm.sources[0]) * n_modes(3, accuracy.order));
    counters["formula_ms"] = shortest_ms([&] { whole_job(formula_of(problem), tolerance, 1); }, 2);
    counters["formula_error"] = relative_error(problem, whole_job(formula_of(problem), tolerance, 1));
}

/// A whole job at 1e-6.
struct Job {
    gl::Domain<3> domain;
    gl::Source<3> source;

    void operator()(const Call& call) const {
        const SpacePtr space = facade::make_space(3, {domain.lower, domain.upper}, {}, {.tolerance = 1e-6});
        facade::apply(*facade::make_operator(space, {}, call), std::array{Access::data(source)}, call);
    }
};

Job job_with(std::string_view kind) {
    if (kind == "atoms") return {unit_cube, gaussians_of(scattered(60))};
    if (kind != "molecule")
        return {unit_cube, kind == "callable"  ? callable_of(ring())
                           : kind == "formula" ? formula_of(ring())
                                               : gaussians_of(ring())};
    const gl::Molecule water = gl::Molecule::read(GREENLEAF_EXAMPLES "/water.molden");
    return {water.domain(), water.density()};
}

/// The counts take turns, so that a slow spell of the machine spoils no ratio. Jobs that run apart, each on a thread of
/// its own, show what the machine can give: cores may share their arithmetic units.
void measure_threads(const Job& job, Counters& counters) {
    constexpr int n_turns = 3;
    const auto keep_shortest = [&](const std::string& name, const std::function<void()>& work) {
        const double ms = shortest_ms(work, 0);
        counters[name] = counters.contains(name) ? std::min(counters[name].value, ms) : ms;
    };
    for (int turn = 0; turn < n_turns; ++turn) {
        keep_shortest("one_ms", [&] { job(one_thread); });
        for (int count = 1; count < arena_size();) {
            count = std::min(2 * count, arena_size());
            keep_shortest(fmt::format("shared_{}", count), [&] { job(gl::Execution{.max_threads = count}); });
            keep_shortest(fmt::format("apart_{}", count), [&] {
                std::vector<std::jthread> threads(count);
                for (std::jthread& thread : threads) thread = std::jthread([&] { job(one_thread); });
            });
        }
    }
}

void measure_span(const Job& job, Counters& counters) {
    std::array<double, 5> in_graphs{};
    std::array<double, 5> in_all{};
    for (std::size_t n = 0; n < in_all.size(); ++n) {
        gl::Trace trace;
        const Call call(gl::Execution{.max_threads = 1, .trace = &trace});
        job(call);
        const double serial = call.seconds() - call.context().seconds_in_graphs();
        in_graphs[n] = trace.work / trace.span;
        in_all[n] = (trace.work + serial) / (trace.span + serial);
    }
    std::ranges::sort(in_graphs);
    std::ranges::sort(in_all);
    counters["in_graphs"] = in_graphs[2];
    counters["work_over_span"] = in_all[2];
}

void measure_growth(int n_atoms, Counters& counters) {
    const Problem problem = scattered(n_atoms);
    double setup_ms = 0;
    const Application solution = solve(gaussians_of(problem), 1e-6, 3, one_thread, setup_ms);
    counters["apply_ms"] = 1e3 * solution.apply_seconds;
    counters["leaves"] = static_cast<double>(n_leaves(solution.sources[0]));
    counters["error"] = error_of(problem, solution.results[0]);
}

/// Only meaningful in a process of its own.
void measure_memory(Counters& counters) {
    const Problem problem = scattered(60);
    double setup_ms = 0;
    const Application solution = solve(gaussians_of(problem), 1e-6, 1, {}, setup_ms);
    rusage usage{};
    getrusage(RUSAGE_SELF, &usage);
    counters["peak_mb"] = 1.024e-3 * static_cast<double>(usage.ru_maxrss);
    counters["trees_mb"] = 1e-6 * static_cast<double>(n_bytes(solution.sources[0]) + n_bytes(solution.results[0]));
    counters["error"] = error_of(problem, solution.results[0]);
}

const Registration poisson_benchmarks([] {
    for (const double tolerance : {1e-3, 1e-6, 1e-9}) {
        add(fmt::format("poisson/three/{:.0e}", tolerance),
            [=](Counters& counters) { measure_stages(three(), tolerance, counters); });
        add(fmt::format("poisson/ring/{:.0e}", tolerance),
            [=](Counters& counters) { measure_stages(ring(), tolerance, counters); });
    }
    for (const std::string kind : {"callable", "formula", "gaussians", "molecule", "atoms"}) {
        add("threads/" + kind, [=](Counters& counters) {
            measure_threads(job_with(kind), counters);
            measure_span(job_with(kind), counters);
        });
    }
    for (const int n_atoms : {6, 20, 60}) {
        add(fmt::format("growth/{}", n_atoms), [=](Counters& counters) { measure_growth(n_atoms, counters); });
    }
    add("memory", measure_memory);
});

}  // namespace

std::vector<Point> hints_of(const Problem& problem) {
    std::vector<Point> places;
    for (const Shell& shell : problem.shells) {
        if (places.empty() || places.back() != shell.at) places.push_back(shell.at);
    }
    return places;
}

gl::Source<3> callable_of(const Problem& problem) {
    std::vector<gl::Feature<3>> features;
    for (const Point& place : hints_of(problem)) features.push_back({place});
    return {[problem](const Point& x) { return problem.density(x); }, features};
}

gl::Function<3> whole_job(const gl::Source<3>& source, double tolerance, int n_threads) {
    const gl::Space<3> space(unit_cube, {.tolerance = tolerance});
    return gl::Operator(space, gl::kernels::poisson())(source, {.max_threads = n_threads});
}

}  // namespace bench
