#include <doctest/doctest.h>

#include <algorithm>
#include <atomic>

#include "bindings/cpp/heap.hpp"
#include "bindings/cpp/support.hpp"
#include "tasks/arena.hpp"

namespace greenleaf::test {
namespace {

/// Unrelated to std::exception, as a user's type may be.
struct Mishap {
    int code;
};

/// Checks that `mishap(execution)`, over and over, leaks nothing and leaves the operator as it was.
template <class Call>
void check_recovery(const Operator<2>& op, const Call& mishap) {
    const Fingerprint expected = fingerprint(op(bump<2>(), {.max_threads = 1}));
    in_arena(4, [&] { mishap(Execution{}); });
    // On one thread, since idle workers free their own memory in their own time.
    mishap(Execution{.max_threads = 1});
    const std::int64_t before = heap::n_live_bytes();
    for (int i = 0; i < 3; ++i) mishap(Execution{.max_threads = 1});
    const std::int64_t after = heap::n_live_bytes();
    CHECK(after <= before);
    CHECK(fingerprint(op(bump<2>())) == expected);
}

Operator<2> plane_poisson(const Accuracy& accuracy = {}) {
    return {unit_space<2>(accuracy), kernels::poisson()};
}

TEST_CASE("an exception from a callable reaches the caller as it was thrown") {
    const Operator<2> poisson = plane_poisson();
    check_recovery(poisson, [&](const Execution& execution) {
        std::atomic<int> n_points = 0;
        const auto source = [&](const Point<2>& x) { return ++n_points < 2000 ? bump<2>(3000)(x) : throw Mishap{7}; };
        int code = 0;
        try {
            poisson(source, execution);
        } catch (const Mishap& mishap) {
            code = mishap.code;
        }
        CHECK(code == 7);
    });
}

TEST_CASE("exceptions from a map, a kernel's profile and a progress callback reach the caller too") {
    const Space<2> space = unit_space<2>();
    const auto fail = [](double) -> double { throw Mishap{}; };
    CHECK_THROWS_AS(map(Function(space, 1), fail), Mishap);
    CHECK_THROWS_AS(Operator(space, kernels::radial(fail)), Mishap);
    CHECK_THROWS_AS(project(space, bump<2>(), {.on_progress = [](const Progress&) { throw Mishap{}; }}), Mishap);
}

TEST_CASE("a stop token ends a call within a few boxes") {
    const Operator<2> poisson = plane_poisson();
    check_recovery(poisson, [&](Execution execution) {
        std::stop_source stop;
        execution.stop = stop.get_token();
        std::atomic<int> n_batches = 0;
        const auto endless = Source<2>::batch([&](std::span<const Point<2>> points, std::span<double> values) {
            if (++n_batches == 100) stop.request_stop();
            std::ranges::transform(points, values.begin(),
                                   [](const Point<2>& x) { return std::sin(1e7 * x[0] * x[1]); });
        });
        CHECK_THROWS_AS(poisson(endless, execution), Cancelled);
        CHECK(n_batches <= 500);
    });
}

TEST_CASE("a call whose token is already stopped does nothing") {
    const Operator<2> poisson = plane_poisson();
    const Function<2> function = project(poisson.space(), bump<2>());
    std::stop_source stop;
    stop.request_stop();
    const Execution stopped{.stop = stop.get_token()};
    CHECK_THROWS_AS(poisson(function, stopped), Cancelled);
    CHECK_THROWS_AS(project(poisson.space(), bump<2>(), stopped), Cancelled);
    CHECK_THROWS_AS(multiply(function, function, stopped), Cancelled);
    CHECK_THROWS_AS(gradient(function, stopped), Cancelled);
}

TEST_CASE("progress is reported from one thread at a time, with a count that never falls") {
    Crowd crowd;
    std::vector<std::size_t> counts;
    const auto record = [&](const Progress& progress) {
        crowd.visit();
        counts.push_back(progress.stage.empty() ? 0 : progress.n_tasks_done);
    };
    in_arena(4, [&] { plane_poisson({.tolerance = 1e-10})(bump<2>(3000), {.on_progress = record}); });
    REQUIRE(!counts.empty());
    CHECK(counts.front() > 0);
    CHECK(std::ranges::is_sorted(counts));
    CHECK(crowd.most() == 1);
}

TEST_CASE("the memory limit ends a call with a ToleranceError that names it") {
    const Operator<2> poisson = plane_poisson({.max_memory_gb = 0.01});
    check_recovery(poisson, [&](const Execution& execution) {
        const auto noise = [](const Point<2>& x) { return std::sin(1e7 * x[0] * x[1]); };
        CHECK_THROWS_WITH_AS(poisson(noise, execution), doctest::Contains("max_memory_gb"), ToleranceError);
    });
}

/// Makes allocations fail at points spread evenly over `work`, which must then throw or return what it always does.
template <class Work>
void check_failed_allocations(int n_trials, const Work& work) {
    const double expected = work();
    const std::int64_t start = heap::n_allocations();
    work();
    const std::int64_t n_allocations = heap::n_allocations() - start;
    int n_failures = 0;
    for (int trial = 0; trial < n_trials; ++trial) {
        double found = expected;
        heap::fail_after(n_allocations * trial / n_trials);
        try {
            found = work();
        } catch (const std::bad_alloc&) {
            ++n_failures;
        }
        heap::fail_after(-1);
        CHECK(found == expected);
    }
    CHECK(n_failures > n_trials / 2);
    CHECK(work() == expected);
}

TEST_CASE("std::bad_alloc at any point of a call reaches the caller") {
    const Operator<2> poisson = plane_poisson({.tolerance = 1e-4});
    const Source<2> source = bump<2>();
    check_recovery(poisson, [&](const Execution& execution) {
        check_failed_allocations(60, [&] {
            const Function<2> potential = poisson(source, execution);
            return norm(derivative(multiply(potential, potential, execution), 0, execution));
        });
    });
}

TEST_CASE("std::bad_alloc among the small tasks of a 3D call reaches the caller") {
    const Operator poisson(unit_space<3>({.tolerance = 1e-3, .order = 12}), kernels::poisson());
    in_arena(4, [&] { check_failed_allocations(20, [&] { return norm(poisson(bump<3>(2000))); }); });
}

TEST_CASE("std::bad_alloc while tables are first built leaves none half made") {
    // No other test uses this order. -u'' = 2 between grounded walls has the solution x (1 - x).
    const Accuracy accuracy{.order = 23};
    double middle = 0;
    for (std::int64_t n = 0; middle == 0; n += 1 + n / 8) {
        heap::fail_after(n);
        try {
            const Operator poisson(unit_space<1>(accuracy, Boundary::dirichlet), kernels::poisson());
            middle = poisson([](Point<1>) { return 2.0; }, {.max_threads = 1})({0.5});
        } catch (const std::bad_alloc&) {
        }
        heap::fail_after(-1);
    }
    CHECK(std::abs(middle - 0.25) <= 1e-6);
}

TEST_CASE("a thousand operators built, applied and dropped leave memory flat") {
    const auto use_operators = [](int first, int last) {
        for (int i = first; i < last; ++i) {
            const Space<1> space({.lower = {0}, .upper = {1 + 1e-3 * i}}, {.tolerance = 1e-4});
            Operator(space, kernels::helmholtz(1 + 0.37 * i))(bump<1>(), {.max_threads = 1});
        }
        return heap::n_live_bytes();
    };
    const std::int64_t warm = use_operators(0, 200);
    const std::int64_t later = use_operators(200, 1200);
    CHECK(later - warm <= 16000);  // under the smallest allocation for each
}

}  // namespace
}  // namespace greenleaf::test
