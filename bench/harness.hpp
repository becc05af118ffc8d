#pragma once

#include <benchmark/benchmark.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <string>
#include <utility>

#include "tasks/context.hpp"

namespace bench {

using Counters = benchmark::UserCounters;

/// Registers `measure`, which runs once and sets its own figures. The table comes from those, since a solve has
/// several times and an error; the benchmark's own time is that of the whole measurement.
inline void add(const std::string& name, std::function<void(Counters&)> measure) {
    const auto run = [measure = std::move(measure)](benchmark::State& state) {
        for ([[maybe_unused]] const auto iteration : state) measure(state.counters);
    };
    benchmark::RegisterBenchmark(name.c_str(), run)->Iterations(1)->Unit(benchmark::kMillisecond);
}

/// The shortest of at least two runs of `work`, and of as many as fit in `budget` seconds, in milliseconds.
inline double shortest_ms(const std::function<void()>& work, double budget = 1) {
    using greenleaf::internal::tasks::Clock;
    using greenleaf::internal::tasks::seconds_since;
    double shortest = HUGE_VAL;
    const Clock::time_point first = Clock::now();
    for (int n = 0; n < 2 || seconds_since(first) < budget; ++n) {
        const Clock::time_point start = Clock::now();
        work();
        shortest = std::min(shortest, seconds_since(start));
    }
    return 1e3 * shortest;
}

/// Calls `add_all` before `main`.
struct Registration {
    explicit Registration(void (*add_all)()) { add_all(); }
};

}  // namespace bench
