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

/// How many threads a call uses by default. That is the arena's size, held to the CPU quota if nobody chose that size.
int default_n_threads();

/// Whether spawning more jobs than there are threads costs nothing.
bool spawning_is_cheap();

/// Calls `seed` and waits for every job that it, or any of those jobs, spawns. Jobs must not throw. Some may never
/// run if the application cancels the group that this call is in.
void fork_join(const std::function<void(const Spawn&)>& seed);

/// Runs a user's `job` in the standard floating-point mode. If it waits for tasks of its own, its thread takes up none
/// of the library's meanwhile.
void run_isolated(const Job& job);

}  // namespace greenleaf::internal::tasks
