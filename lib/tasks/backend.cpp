#include "tasks/backend.hpp"

#include <utility>

#ifdef GREENLEAF_PLAIN_THREADS
#include <algorithm>
#include <mutex>
#include <thread>
#include <vector>
#else
#include <oneapi/tbb/task_arena.h>
#include <oneapi/tbb/task_group.h>
#endif

namespace greenleaf::detail {

#ifdef GREENLEAF_PLAIN_THREADS

int arena_size() {
    constexpr int enough_to_race = 4;
    return std::max(enough_to_race, static_cast<int>(std::thread::hardware_concurrency()));
}

bool spawning_is_cheap() {
    return false;
}

void fork_join(const std::function<void(const Spawn&)>& seed) {
    std::mutex mutex;
    std::vector<std::thread> threads;
    const Spawn spawn = [&](Job job) {
        const std::scoped_lock lock(mutex);
        threads.emplace_back(std::move(job));
    };
    seed(spawn);
    for (std::unique_lock lock(mutex); !threads.empty(); lock.lock()) {
        std::thread last = std::move(threads.back());
        threads.pop_back();
        lock.unlock();
        last.join();
    }
}

void run_isolated(const Job& job) {
    job();
}

#else

int arena_size() {
    return tbb::this_task_arena::max_concurrency();
}

bool spawning_is_cheap() {
    return true;
}

void fork_join(const std::function<void(const Spawn&)>& seed) {
    // Without isolation the waiting thread would take up the application's tasks, perhaps under one of its locks.
    tbb::this_task_arena::isolate([&] {
        tbb::task_group group;
        const Spawn spawn = [&group](Job job) { group.run(std::move(job)); };
        group.run_and_wait([&] { seed(spawn); });
    });
}

void run_isolated(const Job& job) {
    tbb::this_task_arena::isolate(job);
}

#endif

}  // namespace greenleaf::detail
