#pragma once

#include <string>
#include <string_view>

#include "layers.hpp"

namespace greenleaf::internal::tasks {

/// A bound on the process's memory, beyond which it is killed or its allocations fail.
struct SystemLimit {
    std::string_view name;  ///< For messages.
    double bytes = 0;
    double room = 0;  ///< What is not in use, less a reserve for all that calls do not count. It can be negative.
};

/// The limit with the least room among the machine's memory, the address-space and data limits, and those of the
/// process's cgroups and their ancestors. `root` is the folder that holds `proc` and `sys`. It takes some 0.1 ms.
SystemLimit tightest_system_limit(const std::string& root);

/// The bytes that the C library's allocator has free for reuse, which the system counts as used. It walks the heap.
double spare_heap_bytes();

/// Half of the machine's memory.
double default_memory_gb();

}  // namespace greenleaf::internal::tasks
