#include "bindings/cpp/heap.hpp"

#include <malloc.h>

#include <algorithm>
#include <atomic>
#include <cstddef>
#include <cstdlib>
#include <new>

namespace greenleaf::test::heap {
namespace {

std::atomic<std::int64_t> live_bytes = 0;
std::atomic<std::int64_t> allocations = 0;
std::atomic<std::int64_t> doomed_allocation = -1;

void* allocate(std::size_t size, std::align_val_t alignment = std::align_val_t{alignof(std::max_align_t)}) {
    void* memory = nullptr;
    const std::size_t boundary = std::max(static_cast<std::size_t>(alignment), sizeof(void*));
    if (allocations++ == doomed_allocation || posix_memalign(&memory, boundary, size) != 0) throw std::bad_alloc();
    live_bytes += static_cast<std::int64_t>(malloc_usable_size(memory));
    return memory;
}

void release(void* memory) {
    if (memory != nullptr) live_bytes -= static_cast<std::int64_t>(malloc_usable_size(memory));
    std::free(memory);
}

/// Its callers, such as std::stable_sort, take a failure in their stride.
void* try_to_allocate(std::size_t size) noexcept {
    try {
        return allocate(size);
    } catch (const std::bad_alloc&) {
        return nullptr;
    }
}

}  // namespace

std::int64_t n_live_bytes() {
    return live_bytes;
}

std::int64_t n_allocations() {
    return allocations;
}

void fail_after(std::int64_t n) {
    doomed_allocation = n < 0 ? -1 : allocations + n;
}

}  // namespace greenleaf::test::heap

// The sanitizers replace every form, so none may be left to its default.
// clang-format off
namespace heap = greenleaf::test::heap;
void* operator new(std::size_t size) { return heap::allocate(size); }
void* operator new[](std::size_t size) { return heap::allocate(size); }
void* operator new(std::size_t size, std::align_val_t alignment) { return heap::allocate(size, alignment); }
void* operator new[](std::size_t size, std::align_val_t alignment) { return heap::allocate(size, alignment); }
void* operator new(std::size_t size, const std::nothrow_t&) noexcept { return heap::try_to_allocate(size); }
void* operator new[](std::size_t size, const std::nothrow_t&) noexcept { return heap::try_to_allocate(size); }
void operator delete(void* memory) noexcept { heap::release(memory); }
void operator delete[](void* memory) noexcept { heap::release(memory); }
void operator delete(void* memory, std::size_t) noexcept { heap::release(memory); }
void operator delete[](void* memory, std::size_t) noexcept { heap::release(memory); }
void operator delete(void* memory, std::align_val_t) noexcept { heap::release(memory); }
void operator delete[](void* memory, std::align_val_t) noexcept { heap::release(memory); }
void operator delete(void* memory, std::size_t, std::align_val_t) noexcept { heap::release(memory); }
void operator delete[](void* memory, std::size_t, std::align_val_t) noexcept { heap::release(memory); }
// clang-format on
