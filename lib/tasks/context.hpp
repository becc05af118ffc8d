#pragma once

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cstddef>
#include <functional>
#include <mutex>
#include <vector>

#include "greenleaf/options.hpp"
#include "greenleaf/trace.hpp"
#include "layers.hpp"
#include "tasks/memory.hpp"
#include "tasks/storage.hpp"

namespace greenleaf::internal::tasks {

using Clock = std::chrono::steady_clock;

inline double seconds_since(Clock::time_point start) {
    return std::chrono::duration<double>(Clock::now() - start).count();
}

/// What one call of the library shares among its tasks. All members may be called from any of them.
class Context {
public:
    explicit Context(Execution execution = {}, Trace* trace = nullptr, double max_memory_gb = default_memory_gb());
    ~Context() { release_surplus(); }
    Context(const Context&) = delete;
    Context& operator=(const Context&) = delete;

    [[nodiscard]] const Execution& execution() const { return execution_; }
    [[nodiscard]] bool tracing() const { return trace_ != nullptr; }

    /// Whether work is cut into small tasks. One thread gains nothing by that, but its trace should show the graph that
    /// more threads would run.
    [[nodiscard]] bool wants_small_tasks() const { return n_threads_ > 1 || tracing(); }

    /// The most threads that this call's graphs can use.
    [[nodiscard]] int n_threads() const { return n_threads_; }

    /// If `max_threads` is set, a graph borrows each of its threads but the first, so that nested graphs share the
    /// limit.
    [[nodiscard]] bool borrow_thread();
    void return_thread();

    /// The account that is charged for the blocks of this call's tasks.
    [[nodiscard]] MemoryAccount& memory() const { return *memory_; }

    /// The bytes that this call may hold, and those of them that are still free. Both are cheap, and both can change
    /// as the call grows and the system's limits are read.
    [[nodiscard]] double memory_limit() const { return memory_->limit(); }
    [[nodiscard]] double memory_room() const { return std::max(memory_->limit() - memory_->held(), 0.0); }

    /// Throws `Cancelled` once a stop has been requested.
    void check_stop() const;

    /// Runs `call`, which enters the user's code, on one thread at a time if the user asked for that.
    void call_user(const std::function<void()>& call);

    /// Counts a finished task, and now and then reports progress.
    void count_task(const char* stage);

    /// `work` is the duration without that of the task's own graphs.
    void record_task(const char* name, Clock::time_point start, double duration, double work);
    void record_graph(double span, double seconds);

    /// In a traced call, the rest of its time is serial steps.
    [[nodiscard]] double seconds_in_graphs() const { return seconds_in_graphs_; }

private:
    AllocatorInUse allocator_user_;  ///< It also stands for oneTBB, which allocates its tasks there.
    Execution execution_;
    Trace* trace_;
    MemoryAccount::Owner memory_;
    int n_threads_;
    std::atomic<int> n_spare_threads_;
    std::mutex trace_mutex_;
    double seconds_in_graphs_ = 0;
    std::mutex user_mutex_;
    std::mutex progress_mutex_;
    std::atomic<std::size_t> n_tasks_done_ = 0;
    Clock::time_point last_progress_{};
};

}  // namespace greenleaf::internal::tasks
