#include "tasks/backend.hpp"

#ifdef GREENLEAF_PLAIN_THREADS

#include <algorithm>
#include <condition_variable>
#include <deque>
#include <mutex>
#include <thread>
#include <utility>
#include <vector>

#include "tasks/float_mode.hpp"

namespace greenleaf::internal::tasks {
namespace {

/// Gives each job a thread at once. Threads are kept, since starting one under ThreadSanitizer takes milliseconds.
class Workers {
public:
    /// Counts `job` in `n_running` until it has ended.
    void start(Job job, int& n_running) {
        const std::scoped_lock lock(mutex_);
        if (n_idle_ == jobs_.size()) {
            threads_.emplace_back([this](const std::stop_token& stop) { serve(stop); });
            ++n_idle_;
        }
        jobs_.emplace_back(std::move(job), &n_running);
        ++n_running;
        started_.notify_one();
    }

    void wait(const int& n_running) {
        std::unique_lock lock(mutex_);
        ended_.wait(lock, [&] { return n_running == 0; });
    }

private:
    void serve(const std::stop_token& stop) {
        std::unique_lock lock(mutex_);
        while (started_.wait(lock, stop, [this] { return !jobs_.empty(); })) {
            auto [job, n_running] = std::move(jobs_.front());
            jobs_.pop_front();
            --n_idle_;
            lock.unlock();
            std::exchange(job, {})();
            lock.lock();
            ++n_idle_;
            if (--*n_running == 0) ended_.notify_all();
        }
    }

    std::mutex mutex_;
    std::condition_variable_any started_;
    std::condition_variable ended_;
    std::deque<std::pair<Job, int*>> jobs_;
    std::size_t n_idle_ = 0;
    std::vector<std::jthread> threads_;  ///< Last, so that they stop first.
};

}  // namespace

int arena_size() {
    constexpr int enough_to_race = 4;
    return std::max(enough_to_race, static_cast<int>(std::thread::hardware_concurrency()));
}

int default_n_threads() {
    return arena_size();
}

bool spawning_is_cheap() {
    return false;
}

void fork_join(const std::function<void(const Spawn&)>& seed) {
    static Workers workers;
    int n_running = 0;
    const Spawn spawn = [&n_running](Job job) { workers.start(std::move(job), n_running); };
    seed(spawn);
    workers.wait(n_running);
}

void run_isolated(const Job& job) {
    const FloatMode mode(FloatMode::Kind::standard);
    job();
}

}  // namespace greenleaf::internal::tasks

#endif
