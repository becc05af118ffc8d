#pragma once

#include <atomic>
#include <chrono>
#include <thread>

#ifndef GREENLEAF_PLAIN_THREADS
#include <oneapi/tbb/global_control.h>
#include <oneapi/tbb/task_arena.h>
#endif

namespace greenleaf::test {

/// Runs `body` where the library finds `n_threads` threads, however few cores there are.
template <class Body>
void in_arena([[maybe_unused]] int n_threads, const Body& body) {
#ifdef GREENLEAF_PLAIN_THREADS
    body();
#else
    const tbb::global_control workers(tbb::global_control::max_allowed_parallelism, n_threads);
    tbb::task_arena(n_threads).execute(body);
#endif
}

/// Finds the most threads that were ever in `visit` at once.
class Crowd {
public:
    void visit() {
        const int n_inside = ++n_inside_;
        for (int most = most_; most < n_inside && !most_.compare_exchange_weak(most, n_inside);) {
        }
        std::this_thread::sleep_for(std::chrono::microseconds(50));  // lets the others in, even on one core
        --n_inside_;
    }
    [[nodiscard]] int most() const { return most_; }

private:
    std::atomic<int> n_inside_ = 0;
    std::atomic<int> most_ = 0;
};

}  // namespace greenleaf::test
