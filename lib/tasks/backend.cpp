#include "tasks/backend.hpp"

#ifndef GREENLEAF_PLAIN_THREADS

#include <oneapi/tbb/info.h>
#include <oneapi/tbb/task_arena.h>
#include <oneapi/tbb/task_group.h>
#include <pthread.h>

#include <atomic>
#include <utility>

#include "tasks/cgroups.hpp"
#include "tasks/float_mode.hpp"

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

/// A thread's first use of TBB makes its arena, which gives the mode of that moment to all of the application's
/// later tasks. So TBB is entered in the application's floating-point mode.
template <class Work>
void enter_isolated(const Work& work) {
    const FloatMode mode(FloatMode::Kind::application);
    tbb::this_task_arena::isolate(work);
}

}  // namespace

int arena_size() {
    return workers_are_lost ? 1 : tbb::this_task_arena::max_concurrency();
}

int default_n_threads() {
    static const int quota = threads_in_cpu_quota("");
    const int size = arena_size();
    return size > quota && size == tbb::info::default_concurrency() ? quota : size;
}

bool spawning_is_cheap() {
    return true;
}

void fork_join(const std::function<void(const Spawn&)>& seed) {
    watch_for_fork();
    // Without isolation the waiting thread would take up the application's tasks, perhaps under one of its locks.
    enter_isolated([&] {
        tbb::task_group group;
        const Spawn spawn = [&group](Job job) { group.run(std::move(job)); };
        group.run_and_wait([&] { seed(spawn); });
    });
}

void run_isolated(const Job& job) {
    const auto run = [&] {
        const FloatMode mode(FloatMode::Kind::standard);
        job();
    };
    workers_are_lost ? run() : enter_isolated(run);
}

}  // namespace greenleaf::internal::tasks

#endif
