#include "tasks/backend.hpp"

#ifndef GREENLEAF_PLAIN_THREADS

#include <oneapi/tbb/task_arena.h>
#include <oneapi/tbb/task_group.h>
#include <pthread.h>

#include <atomic>
#include <utility>

namespace greenleaf::internal::tasks {
namespace {

/// A forked child has none of TBB's workers, but has the locks that they held. So it keeps out of TBB.
std::atomic<bool> workers_are_lost = false;

void watch_for_fork() {
    static std::atomic<bool> watching = false;
    if (watching) return;
    pthread_atfork(nullptr, nullptr, [] { workers_are_lost = true; });  // threads that race here do no harm
    watching = true;
}

}  // namespace

int arena_size() {
    return workers_are_lost ? 1 : tbb::this_task_arena::max_concurrency();
}

bool spawning_is_cheap() {
    return true;
}

void fork_join(const std::function<void(const Spawn&)>& seed) {
    watch_for_fork();
    // Without isolation the waiting thread would take up the application's tasks, perhaps under one of its locks.
    tbb::this_task_arena::isolate([&] {
        tbb::task_group group;
        const Spawn spawn = [&group](Job job) { group.run(std::move(job)); };
        group.run_and_wait([&] { seed(spawn); });
    });
}

void run_isolated(const Job& job) {
    workers_are_lost ? job() : tbb::this_task_arena::isolate(job);
}

}  // namespace greenleaf::internal::tasks

#endif
