#pragma once

#include <chrono>
#include <cstddef>
#include <string>
#include <vector>

#include "greenleaf/export.hpp"

namespace greenleaf {

/// The tasks that calls ran, in seconds since `origin`. Each call adds to it, so calls must take turns.
struct GREENLEAF_API Trace {
    struct Event {
        const char* name;
        std::size_t thread;  ///< A hash of the thread's id.
        double start;
        double duration;
    };
    std::chrono::steady_clock::time_point origin = std::chrono::steady_clock::now();
    std::vector<Event> events;
    double work = 0;  ///< All tasks' time.
    double span = 0;  ///< The longest chain's time, summed over the graphs.

    /// In Chrome's trace format, which Perfetto reads.
    [[nodiscard]] std::string json() const;
};

}  // namespace greenleaf
