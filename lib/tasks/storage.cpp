#include "tasks/storage.hpp"

#include <oneapi/tbb/scalable_allocator.h>
#include <pthread.h>

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <new>
#include <optional>
#include <utility>

#include "tasks/memory.hpp"

#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace greenleaf::internal::tasks {
namespace {

constexpr std::size_t cache_line = 64;

/// The most freed memory that the process keeps while it holds less than this, as the manual promises.
constexpr std::int64_t most_bytes_kept = 128 << 20;

#if defined(GREENLEAF_SANITIZED) || defined(GREENLEAF_PLAIN_THREADS)
std::atomic<bool> allocator_is_usable = false;  // a sanitizer sees only what comes from `new`
#else
std::atomic<bool> allocator_is_usable = true;
#endif
std::atomic<int> n_allocator_users = 0;
std::atomic<std::int64_t> bytes_in_use = 0;
std::atomic<std::int64_t> peak_bytes = 0;  ///< Since freed memory was last released.

[[maybe_unused]] const int fork_handler = pthread_atfork(nullptr, nullptr, [] {
    if (n_allocator_users > 0) allocator_is_usable = false;
});

void clean_allocator() {
    const AllocatorInUse user;
    peak_bytes = bytes_in_use.load();
    if (allocator_is_usable) scalable_allocation_command(TBBMALLOC_CLEAN_ALL_BUFFERS, nullptr);
}

/// A thread adds to the shared count only a megabyte at a time.
void count_bytes(std::int64_t change) {
    thread_local std::int64_t uncounted = 0;
    uncounted += change;
    if (std::abs(uncounted) < 1 << 20) return;
    if (const std::int64_t now = bytes_in_use += std::exchange(uncounted, 0); now > peak_bytes) peak_bytes = now;
}

/// A call's context has registered for all its threads.
std::optional<AllocatorInUse> register_unless_in_call() {
    return MemoryScope::is_open() ? std::optional<AllocatorInUse>() : std::optional<AllocatorInUse>(std::in_place);
}

}  // namespace

AllocatorInUse::AllocatorInUse() {
    ++n_allocator_users;
}

AllocatorInUse::~AllocatorInUse() {
    --n_allocator_users;
}

Storage allocate(std::size_t bytes) {
    if (!allocator_is_usable)
        return {static_cast<std::byte*>(operator new(bytes, std::align_val_t{cache_line})), {bytes, false}};
    const auto user = register_unless_in_call();
    void* start = scalable_aligned_malloc(std::max(bytes, cache_line), cache_line);
    if (start == nullptr) throw std::bad_alloc();
    count_bytes(static_cast<std::int64_t>(bytes));
    return {static_cast<std::byte*>(start), {bytes, true}};
}

void FreeStorage::operator()(std::byte* start) const noexcept {
    if (!is_scalable) return operator delete(start, std::align_val_t{cache_line});
    if (!allocator_is_usable) return;
    const auto user = register_unless_in_call();
    scalable_aligned_free(start);
    count_bytes(-static_cast<std::int64_t>(bytes));
    release_surplus();
}

void release_surplus() {
    if (MemoryScope::is_open()) return;
    if (const std::int64_t left = bytes_in_use; peak_bytes - left > std::max(most_bytes_kept, left)) clean_allocator();
}

void release_freed_memory() {
    clean_allocator();
#ifdef __GLIBC__
    malloc_trim(0);
#endif
}

}  // namespace greenleaf::internal::tasks
