#include "tasks/backend.hpp"

#ifndef GREENLEAF_PLAIN_THREADS

#include <oneapi/tbb/task_arena.h>
#include <oneapi/tbb/task_group.h>

#include <utility>

namespace greenleaf::internal::tasks {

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

}  // namespace greenleaf::internal::tasks

#endif
