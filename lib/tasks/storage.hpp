#pragma once

#include <cstddef>
#include <memory>

#include "layers.hpp"

namespace greenleaf::internal::tasks {

struct FreeStorage {
    std::size_t bytes;
    bool is_scalable;  ///< Whether it came from oneTBB's allocator and not from `new`.
    void operator()(std::byte* start) const noexcept;
};
using Storage = std::unique_ptr<std::byte, FreeStorage>;

/// Uninitialised memory that starts on a cache line, for any thread. It comes from oneTBB's scalable allocator, which
/// keeps freed memory for the next call. The C library would give that back to the system, and the page faults then
/// make a product 1.6 times and a derivative 2.7 times as slow.
Storage allocate(std::size_t bytes);

/// Gives the system the freed memory that oneTBB's allocator and the C library hold.
void release_freed_memory();

/// Gives back what that allocator holds if it is over the manual's limit. Inside a call it does nothing, since the call
/// will mostly need that memory again.
void release_surplus();

/// A thread or a call holds one of these while it may hold a lock of oneTBB's allocator. A child that is forked
/// meanwhile would wait for that lock for ever, so it keeps out of the allocator.
struct AllocatorInUse {
    AllocatorInUse();
    ~AllocatorInUse();
    AllocatorInUse(const AllocatorInUse&) = delete;
    AllocatorInUse& operator=(const AllocatorInUse&) = delete;
};

}  // namespace greenleaf::internal::tasks
