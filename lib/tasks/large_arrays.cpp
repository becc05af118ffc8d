#include "tasks/large_arrays.hpp"

#include <sys/mman.h>

#include <memory>

#include "tasks/graph.hpp"

namespace greenleaf::internal::tasks {

// Both calls of madvise are only hints, which may fail.
std::span<std::byte> prepare_pages(void* start, std::size_t bytes, [[maybe_unused]] Context* context) {
    if (std::align(huge_page_bytes, huge_page_bytes, start, bytes) == nullptr) return {};
    const std::span pages(static_cast<std::byte*>(start), bytes - bytes % huge_page_bytes);
#ifdef MADV_HUGEPAGE
    madvise(start, pages.size(), MADV_HUGEPAGE);
#endif
#ifdef MADV_POPULATE_WRITE
    if (context == nullptr || context->n_threads() == 1) return pages;
    for_each_index(*context, "allocate", pages.size() / huge_page_bytes, [&](std::size_t page) {
        madvise(&pages[page * huge_page_bytes], huge_page_bytes, MADV_POPULATE_WRITE);
    });
#endif
    return pages;
}

}  // namespace greenleaf::internal::tasks
