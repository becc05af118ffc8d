// A small 3D tree of high order has its tiles cut into tasks, unless one thread runs them all.

#include <algorithm>
#include <string_view>

#include "operator/support.hpp"
#include "tasks/arena.hpp"

namespace greenleaf::internal::testing {
namespace {

bool has_same_bits(const Family& first, const Family& second) {
    const auto equal = [](const Lanes& left, const Lanes& right) { return std::ranges::equal(left.lane, right.lane); };
    bool same = std::ranges::equal(first.block.view(), second.block.view(), equal);
    for (int lane = 0; lane < n_lanes; ++lane) {
        const Family* left = first.children[lane].get();
        const Family* right = second.children[lane].get();
        same = same && (left != nullptr && right != nullptr ? has_same_bits(*left, *right) : left == right);
    }
    return same;
}

TEST_CASE("cut tiles give the bits of whole ones") {
    using enum Boundary;
    for (const Walls& walls : {Walls{free, free, free}, Walls{periodic, dirichlet, neumann}}) {
        const SpacePtr space = space_of(3, {.tolerance = 1e-4, .order = 12}, walls);
        const Source source = formula(space, "exp(-4000*((x-0.3)^2 + (y-0.55)^2 + (z-0.9)^2))");
        const Convolution poisson(space, {});
        const auto solve = [&](int n_threads, Trace* trace) {
            Context capped({.max_threads = n_threads}, trace);
            return poisson.solve({&source, 1}, capped).results.front();
        };
        const Field whole = solve(1, nullptr);
        test::in_arena(4, [&] {
            for (const int n_threads : {1, 3, 0}) {
                CAPTURE(n_threads);
                Trace trace;
                CHECK(has_same_bits(*solve(n_threads, &trace).root, *whole.root));
                const auto name = [](const Trace::Event& event) { return std::string_view(event.name); };
                CHECK(std::ranges::count(trace.events, "sweep z", name) > 0);
                CHECK(std::ranges::count(trace.events, "close sum", name) > 0);
            }
        });
    }
}

}  // namespace
}  // namespace greenleaf::internal::testing
