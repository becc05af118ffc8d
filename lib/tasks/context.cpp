#include "tasks/context.hpp"

#include <algorithm>
#include <string>
#include <thread>
#include <utility>

#include "greenleaf/errors.hpp"
#include "invariant.hpp"
#include "tasks/backend.hpp"

namespace greenleaf::internal::tasks {
namespace {

/// Often enough for a display to look alive.
constexpr std::chrono::milliseconds progress_interval{50};

int thread_cap(int max_threads) {
    if (max_threads < 0) {
        throw InputError("max_threads is " + std::to_string(max_threads) + "; give a positive count, or 0 for all");
    }
    return max_threads == 0 ? default_n_threads() : std::min(max_threads, arena_size());
}

}  // namespace

Context::Context(Execution execution, Trace* trace, double max_memory_gb)
    : execution_(std::move(execution)),
      trace_(trace),
      memory_(MemoryAccount::open(max_memory_gb)),
      n_threads_(thread_cap(execution_.max_threads)),
      n_spare_threads_(n_threads_ - 1) {}

bool Context::borrow_thread() {
    int n_spare = n_spare_threads_.load();
    while (n_spare > 0 && !n_spare_threads_.compare_exchange_weak(n_spare, n_spare - 1)) {
    }
    return n_spare > 0;
}

void Context::return_thread() {
    const int n_spare = ++n_spare_threads_;
    GREENLEAF_ASSERT(n_spare < n_threads_);
}

void Context::check_stop() const {
    if (execution_.stop.stop_requested()) throw Cancelled("the call was stopped through its stop token");
}

void Context::call_user(const std::function<void()>& call) {
    std::unique_lock lock(user_mutex_, std::defer_lock);
    if (execution_.serial_callable) lock.lock();
    run_isolated(call);
}

void Context::count_task(const char* stage) {
    if (!execution_.on_progress) return;
    ++n_tasks_done_;
    const std::unique_lock lock(progress_mutex_, std::try_to_lock);
    if (!lock || Clock::now() - last_progress_ < progress_interval) return;
    last_progress_ = Clock::now();
    run_isolated([&] { execution_.on_progress({stage, n_tasks_done_.load()}); });
}

void Context::record_task(const char* name, Clock::time_point start, double duration, double work) {
    const std::size_t thread = std::hash<std::thread::id>{}(std::this_thread::get_id());
    const std::scoped_lock lock(trace_mutex_);
    trace_->events.push_back({name, thread, std::chrono::duration<double>(start - trace_->origin).count(), duration});
    trace_->work += work;
}

void Context::record_graph(double span, double seconds) {
    const std::scoped_lock lock(trace_mutex_);
    trace_->span += span;
    seconds_in_graphs_ += seconds;
}

}  // namespace greenleaf::internal::tasks
