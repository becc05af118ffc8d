#include <doctest/doctest.h>

#include <algorithm>
#include <chrono>
#include <condition_variable>
#include <latch>
#include <mutex>
#include <optional>
#include <thread>

#include "bindings/cpp/support.hpp"
#include "tasks/arena.hpp"

#ifndef GREENLEAF_PLAIN_THREADS
#include <oneapi/tbb/parallel_for.h>
#include <oneapi/tbb/task_group.h>
#endif

namespace greenleaf::test {
namespace {

/// Objects of several spaces, and calls that share them or build new ones.
class Workload {
public:
    static constexpr int n_calls = 8;

    [[nodiscard]] Fingerprint call(int which, const Execution& execution = {}) const {
        switch (which % n_calls) {
            case 0:
                return fingerprint(poisson_(bump<3>(), execution));
            case 1:
                return fingerprint(screened_(function_, execution));
            case 2:
                return fingerprint(screened_(Source<2>::formula("exp(-90*((x-0.3)^2 + y^2))"), execution));
            case 3:
                return fingerprint(derivative(multiply(function_, function_ + 1.0, execution), 1, execution));
            case 4: {
                const Space<1> space({.lower = {-3}, .upper = {2}}, {.tolerance = 1e-10, .order = 13});
                return fingerprint(Operator(space, kernels::hilbert())(bump<1>(), execution));
            }
            case 5: {
                const Operator heat(unit_space<2>({.tolerance = 1e-4}, Boundary::dirichlet), kernels::heat(1e-3));
                return fingerprint(heat(Source<2>::gaussians({{.at = {0.3, 0.6}, .exponent = 3000}}), execution));
            }
            case 6:
                return fingerprint(screened_.apply_to_each(std::vector{function_, -function_}, execution).back());
            default:
                return fingerprint(map(
                    function_, [](double value) { return std::sin(3 * value); }, execution));
        }
    }

private:
    Operator<3> poisson_{unit_space<3>({.tolerance = 1e-3}), kernels::poisson()};
    Operator<2> screened_{unit_space<2>({.tolerance = 1e-6}, Boundary::periodic), kernels::helmholtz(5)};
    Function<2> function_ = project(screened_.space(), bump<2>());
};

/// Has `run(n, body)` call `body(i)` for each i below n, on objects that no call has used yet, and compares the
/// results with those of one thread on other objects.
template <class Run>
void check_against_serial(int n, const Run& run) {
    const Workload shared;
    std::vector<Fingerprint> found(n);
    run(n, [&](int i) { found[i] = shared.call(i); });

    const Workload alone;
    for (int which = 0; which < Workload::n_calls; ++which) {
        const Fingerprint expected = alone.call(which, {.max_threads = 1});
        CAPTURE(which);
        for (int i = which; i < n; i += Workload::n_calls) CHECK(found[i] == expected);
    }
}

TEST_CASE("16 threads that share operators and build new ones get the bits of a serial run") {
    constexpr int n_threads = 16;
    check_against_serial(3 * n_threads, [](int n, const auto& body) {
        std::latch start(n_threads);
        std::vector<std::jthread> threads(n_threads);
        for (int thread = 0; thread < n_threads; ++thread) {
            threads[thread] = std::jthread([&, thread] {
                start.arrive_and_wait();
                for (int i = thread * n / n_threads; i < (thread + 1) * n / n_threads; ++i) body(i);
            });
        }
    });
}

TEST_CASE("results are the same bit for bit for any number of threads") {
    const Workload workload;
    for (int which = 0; which < Workload::n_calls; ++which) {
        const Fingerprint expected = workload.call(which, {.max_threads = 1});
        CAPTURE(which);
        in_arena(8, [&] {
            for (const int cap : {2, 5, 0}) CHECK(workload.call(which, {.max_threads = cap}) == expected);
        });
    }
}

#ifdef _OPENMP
TEST_CASE("calls from OpenMP's threads get the bits of a serial run") {
    check_against_serial(16, [](int n, const auto& body) {
#pragma omp parallel for num_threads(4) schedule(dynamic)
        for (int i = 0; i < n; ++i) body(i);
    });
}
#endif

TEST_CASE("a source's callable may itself build and apply operators") {
    const Space<1> space = unit_space<1>({.tolerance = 1e-4});
    const Operator shared(space, kernels::heat(0.01));
    const auto inner = [&] { return integral(Operator(space, kernels::poisson())(shared(bump<1>()))); };
    const double factor = inner();
    const auto plain = [&](std::span<const Point<1>> points, std::span<double> values, double scale) {
        for (std::size_t i = 0; i < points.size(); ++i) values[i] = scale * bump<1>(2000)(points[i]);
    };
    const auto expected = fingerprint(shared(Source<1>::batch([&](auto x, auto y) { plain(x, y, factor); })));
    std::atomic<int> n_batches = 0;
    const auto nested =
        Source<1>::batch([&](auto x, auto y) { plain(x, y, n_batches++ % 50 == 0 ? inner() : factor); });
    in_arena(4, [&] {
        CHECK(fingerprint(shared(nested)) == expected);
        CHECK(fingerprint(shared(nested, {.serial_callable = true})) == expected);
    });
}

TEST_CASE("a call keeps to its cap on threads, and can enter a callable from one thread at a time") {
    const Operator poisson(unit_space<2>({.tolerance = 1e-7}), kernels::poisson());
    const auto solve = [&](const auto& on_entry, const Execution& execution) {
        std::atomic<int> n_batches = 0;
        const auto source = Source<2>::batch([&](std::span<const Point<2>> points, std::span<double> values) {
            if (++n_batches <= 1000) on_entry();
            std::ranges::transform(points, values.begin(), bump<2>(3000));
        });
        static_cast<void>(poisson.apply_to_each(std::vector(4, source), execution));
    };
    const auto most_at_once = [&](const Execution& execution) {
        Crowd crowd;
        solve([&] { crowd.visit(); }, execution);
        return crowd.most();
    };

    // The first thread stays inside until a second one enters, so a busy machine only delays the meeting.
    std::mutex mutex;
    std::condition_variable entered;
    int n_entered = 0;
    bool met = false;
    const auto meet = [&] {
        std::unique_lock lock(mutex);
        if (++n_entered == 1) met = entered.wait_for(lock, std::chrono::minutes(1), [&] { return n_entered > 1; });
        entered.notify_all();
    };
    in_arena(8, [&] {
        CHECK(most_at_once({.max_threads = 1}) == 1);
        CHECK(most_at_once({.max_threads = 2}) <= 2);
        CHECK(most_at_once({.serial_callable = true}) == 1);
        solve(meet, {});
        CHECK(met);  // so no cap outlives its call
    });
}

TEST_CASE("a map's callable can be entered from one thread at a time") {
    const Function<1> function = project(unit_space<1>({.tolerance = 1e-3}), Source<1>::formula("sin(40*x)"));
    Crowd crowd;
    const auto change = [&](double value) {
        crowd.visit();
        return 2 * value;
    };
    in_arena(8, [&] { map(function, change, {.serial_callable = true}); });
    CHECK(crowd.most() == 1);
}

#ifndef GREENLEAF_PLAIN_THREADS
TEST_CASE("calls from the application's TBB tasks get the bits of a serial run") {
    check_against_serial(16, [](int n, const auto& body) { in_arena(8, [&] { tbb::parallel_for(0, n, body); }); });
}

TEST_CASE("a thread that waits in a call takes up none of the application's tasks") {
    const Workload workload;
    static thread_local bool is_in_call = false;
    std::atomic<int> n_intrusions = 0;
    in_arena(8, [&] {
        tbb::parallel_for(0, 32, [&](int i) {
            if (std::exchange(is_in_call, true)) ++n_intrusions;
            static_cast<void>(workload.call(i));
            is_in_call = false;
        });
    });
    CHECK(n_intrusions == 0);
}

TEST_CASE("work runs in the caller's arena") {
    for (const int size : {1, 3}) {
        std::atomic<int> n_strays = 0;
        const auto source = [&](const Point<2>& x) {
            if (tbb::this_task_arena::max_concurrency() != size) ++n_strays;
            return bump<2>(3000)(x);
        };
        in_arena(size, [&] { Operator(unit_space<2>(), kernels::poisson())(source); });
        CHECK(n_strays == 0);
    }
}

TEST_CASE("cancelling the application's TBB group never returns a half-made result") {
    const Operator poisson(unit_space<2>(), kernels::poisson());
    std::atomic<int> n_left = 0;
    tbb::task_group* group = nullptr;
    const auto source = Source<2>::batch([&](std::span<const Point<2>> points, std::span<double> values) {
        if (--n_left == 0) group->cancel();
        std::ranges::transform(points, values.begin(), bump<2>(3000));
    });
    const Fingerprint expected = fingerprint(poisson(source));
    const int n_batches = -n_left;

    int n_cancelled = 0;
    for (const int when : {1, n_batches / 2, n_batches}) {
        n_left = when;
        std::optional<Function<2>> result;
        in_arena(4, [&] {
            tbb::task_group mine;
            group = &mine;
            mine.run_and_wait([&] {
                try {
                    result = poisson(source);
                } catch (const Cancelled&) {
                    ++n_cancelled;
                }
            });
        });
        if (result) CHECK(fingerprint(*result) == expected);
    }
    CHECK(n_cancelled > 0);
    n_left = 0;
    CHECK(fingerprint(poisson(source)) == expected);
}
#endif

}  // namespace
}  // namespace greenleaf::test
