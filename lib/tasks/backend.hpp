#pragma once

#include <functional>

#include "layers.hpp"

namespace greenleaf::internal::tasks {

// All that the graph needs of oneTBB. With GREENLEAF_PLAIN_THREADS it runs on std::thread instead, because
// ThreadSanitizer cannot see the synchronisation inside a packaged libtbb.

using Job = std::function<void()>;
using Spawn = std::function<void(Job)>;

/// How many threads the caller's arena has.
int arena_size();

/// How many of them a call uses unless it is told: all, but within the CPU quota if nobody chose the arena's size.
int default_n_threads();

/// Whether spawning more jobs than there are threads costs nothing.
bool spawning_is_cheap();

/// Calls `seed` and waits for every job that it, or any of those jobs, spawns. Jobs must not throw. Some may never
/// run if the application cancels the group that this call is in.
void fork_join(const std::function<void(const Spawn&)>& seed);

/// Runs a user's `job` in the standard floating-point mode and so that, should it wait for tasks of its own, its thread
/// takes up no others.
void run_isolated(const Job& job);

}  // namespace greenleaf::internal::tasks
