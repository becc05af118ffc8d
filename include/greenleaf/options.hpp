#pragma once

#include <cstddef>
#include <functional>
#include <stop_token>
#include <string_view>

namespace greenleaf {

/// What lies beyond an end of an axis. Beyond a `free` one a source is zero.
enum class Boundary { free, periodic, dirichlet, neumann };

/// The walls of one axis. Both are periodic, or neither.
struct Ends {
    constexpr Ends(Boundary both = Boundary::free) : lower(both), upper(both) {}
    constexpr Ends(Boundary at_lower, Boundary at_upper) : lower(at_lower), upper(at_upper) {}
    friend bool operator==(const Ends&, const Ends&) = default;

    Boundary lower;
    Boundary upper;
};

/// `h1` is summed leaf by leaf, with the box's longest side as the unit of length; operators do not take it.
enum class Norm { l2, max, h1 };

/// A result's error is at most the larger of `tolerance` times its norm and `absolute_tolerance`.
struct Accuracy {
    double tolerance = 1e-6;
    double absolute_tolerance = 0;
    Norm norm = Norm::l2;
    int order = 0;             ///< Polynomials per axis; 0 chooses it from the tolerance and the dimension.
    int max_depth = 0;         ///< 0 allows all that double precision can tell apart.
    double max_memory_gb = 0;  ///< For one call, within the process's own limits; 0 is half of the machine's.
};

struct Progress {
    std::string_view stage;
    std::size_t n_tasks_done = 0;  ///< Since the call began. An adaptive method cannot know how many remain.
};

struct Trace;

/// How one call runs. Only the tolerances affect the result.
struct Execution {
    int max_threads = 0;           ///< 0 uses the caller's TBB arena, within a CPU quota.
    bool serial_callable = false;  ///< Call the user's callable from one thread at a time.
    std::stop_token stop{};
    std::function<void(const Progress&)> on_progress{};  ///< Called from one thread at a time, not always the caller's.
    Trace* trace = nullptr;                              ///< Takes a record of each task.

    /// For this call alone, in place of the space's; 0 keeps that. The results still belong to the space.
    double tolerance = 0;
    double absolute_tolerance = 0;
};

}  // namespace greenleaf
