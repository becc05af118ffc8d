#include "tasks/graph.hpp"

#include <doctest/doctest.h>

#include <cfenv>
#include <cstdint>
#include <latch>
#include <random>
#include <vector>

#include "greenleaf/errors.hpp"
#include "tasks/arena.hpp"

#ifndef GREENLEAF_PLAIN_THREADS
#include <oneapi/tbb/task_group.h>
#endif

namespace greenleaf::internal::tasks {
namespace {

using test::Crowd;
using test::in_arena;

/// One thread, a cap and the whole arena each take their own path through the graph.
template <class Body>
void for_each_cap(const Body& body) {
    for (const int cap : {1, 3, 0}) {
        CAPTURE(cap);
        in_arena(8, [&] { body(cap); });
    }
}

TEST_CASE("tasks with random prerequisites give what a loop in order gives") {
    constexpr std::size_t n = 3000;
    std::mt19937 random(2);
    std::vector<std::array<std::size_t, 3>> earlier(n);
    for (std::size_t i = 1; i < n; ++i) earlier[i] = {random() % i, random() % i, i - 1 - random() % std::min(i, 50UL)};
    const auto compute = [&](std::vector<std::uint64_t>& values, std::size_t i) {
        values[i] = i + 3 * values[earlier[i][0]] + 5 * values[earlier[i][1]] + 7 * values[earlier[i][2]];
    };
    std::vector<std::uint64_t> expected(n);
    for (std::size_t i = 0; i < n; ++i) compute(expected, i);

    for_each_cap([&](int cap) {
        Context context({.max_threads = cap});
        Graph graph(context, "test");
        std::vector<std::uint64_t> values(n);
        std::vector<Graph::Task> tasks(n);
        for (std::size_t i = 0; i < n; ++i) {
            const std::array awaited{tasks[earlier[i][0]], tasks[earlier[i][1]], tasks[earlier[i][2]]};
            tasks[i] = graph.add(
                "sum", [&, i] { compute(values, i); }, awaited);
        }
        graph.run();
        CHECK(values == expected);
    });
}

TEST_CASE("running tasks can add a whole tree of others") {
    for_each_cap([](int cap) {
        Context context({.max_threads = cap});
        Graph graph(context, "test");
        std::atomic<int> n_leaves = 0;
        const std::function<void(int)> grow = [&](int depth) {
            if (depth == 0) ++n_leaves;
            for (int child = 0; depth > 0 && child < 3; ++child) graph.add("grow", [&, depth] { grow(depth - 1); });
        };
        graph.add("root", [&] { grow(6); });
        graph.run();
        CHECK(n_leaves == 729);
    });
}

TEST_CASE("a reserved task holds back its successors until it is started and its prerequisites are done") {
    for_each_cap([](int cap) {
        Context context({.max_threads = cap});
        Graph graph(context, "test");
        std::atomic<int> n_parts = 0;
        int n_seen = 0;
        Graph::Task joined = graph.reserve();
        const auto look = [&] { n_seen = n_parts; };
        graph.add("look", look, {&joined, 1});
        graph.add("cut", [&] {
            std::vector<Graph::Task> parts(50);
            for (Graph::Task& part : parts) part = graph.add("part", [&] { ++n_parts; });
            graph.start(joined, parts);
        });
        graph.run();
        CHECK(n_seen == 50);
    });
}

TEST_CASE("independent tasks run at the same time") {
    in_arena(4, [] {
        for (const int cap : {3, 0}) {
            Context context({.max_threads = cap});
            std::latch all_started(3);
            for_each_index(context, "meet", 3, [&](std::size_t) { all_started.arrive_and_wait(); });
            CHECK(all_started.try_wait());
        }
    });
}

TEST_CASE("nested graphs share one cap on threads") {
    in_arena(8, [] {
        Context context({.max_threads = 3});
        Crowd crowd;
        for_each_index(context, "outer", 8,
                       [&](std::size_t) { for_each_index(context, "inner", 40, [&](std::size_t) { crowd.visit(); }); });
        CHECK(crowd.most() <= 3);
    });
    CHECK_THROWS_AS(Context({.max_threads = -1}), InputError);
}

TEST_CASE("a task's exception arrives as it was thrown, and its successors never run") {
    for_each_cap([](int cap) {
        Context context({.max_threads = cap});
        Graph graph(context, "test");
        bool successor_ran = false;
        const std::array failing{graph.add("fail", [] { throw std::domain_error("mine"); })};
        graph.add(
            "after", [&] { successor_ran = true; }, failing);
        CHECK_THROWS_WITH_AS(graph.run(), "mine", std::domain_error);
        CHECK_FALSE(successor_ran);

        std::atomic<int> n_done = 0;
        for_each_index(context, "again", 100, [&](std::size_t) { ++n_done; });
        CHECK(n_done == 100);
    });
}

TEST_CASE("after a stop is requested each thread starts at most one more task") {
    for_each_cap([](int cap) {
        std::stop_source stop;
        Context context({.max_threads = cap, .stop = stop.get_token()});
        std::atomic<int> n_late = 0;
        const auto body = [&](std::size_t) { n_late += stop.request_stop() ? 0 : 1; };
        CHECK_THROWS_AS(for_each_index(context, "stop", 1000, body), Cancelled);
        CHECK(n_late <= context.n_threads());
    });
}

#ifndef GREENLEAF_PLAIN_THREADS
TEST_CASE("a graph in a cancelled TBB group either finishes or throws") {
    for_each_cap([](int cap) {
        tbb::task_group group;
        std::atomic<int> n_done = 0;
        bool threw = false;
        group.run_and_wait([&] {
            Context context({.max_threads = cap});
            try {
                for_each_index(context, "cancel", 1000, [&](std::size_t) {
                    if (++n_done == 10) group.cancel();
                });
            } catch (const Cancelled&) {
                threw = true;
            }
        });
        CHECK(threw == (n_done < 1000));
    });
}
#endif

TEST_CASE("tasks round to nearest whatever the caller's mode, which is kept") {
    for_each_cap([](int cap) {
        Context context({.max_threads = cap});
        std::atomic<int> n_rounded_up = 0;
        std::fesetround(FE_UPWARD);
        for_each_index(context, "round", 100, [&](std::size_t) {
            const volatile double tiny = 1e-30;
            const volatile long double long_tiny = 1e-300L;
            n_rounded_up += 1 + tiny > 1 || 1 + long_tiny > 1 ? 1 : 0;
        });
        const int mode = std::fegetround();
        std::fesetround(FE_TONEAREST);
        CHECK(mode == FE_UPWARD);
        CHECK(n_rounded_up == 0);
    });
}

TEST_CASE("a trace's span is its longest chain") {
    Trace trace;
    Context context({}, &trace);
    Graph graph(context, "test");
    Crowd crowd;
    std::array<Graph::Task, 1> last{};
    for (int i = 0; i < 5; ++i)
        last[0] = graph.add(
            "chain", [&] { crowd.visit(); }, last);
    for (int i = 0; i < 5; ++i) graph.add("alone", [&] { crowd.visit(); });
    graph.run();

    double chain = 0;
    double longest = 0;
    double work = 0;
    for (const Trace::Event& event : trace.events) {
        if (std::string_view(event.name) == "chain") chain += event.duration;
        longest = std::max(longest, event.duration);
        work += event.duration;
    }
    CHECK(trace.events.size() == 10);
    CHECK(std::abs(trace.work - work) <= 1e-12);
    CHECK(std::abs(trace.span - std::max(chain, longest)) <= 1e-12);
}

}  // namespace
}  // namespace greenleaf::internal::tasks
