#include "tasks/large_arrays.hpp"

#include <sys/mman.h>

#include <memory>

#include "tasks/graph.hpp"

namespace greenleaf::internal::tasks {

/// Both are only hints, which may fail.
void prepare_pages(void* start, std::size_t bytes, [[maybe_unused]] Context* context) {
    constexpr std::size_t huge_page = std::size_t{2} << 20;
    if (std::align(huge_page, huge_page, start, bytes) == nullptr) return;
    [[maybe_unused]] const std::size_t n_pages = bytes / huge_page;
#ifdef MADV_HUGEPAGE
    madvise(start, n_pages * huge_page, MADV_HUGEPAGE);
#endif
#ifdef MADV_POPULATE_WRITE
    if (context == nullptr || context->n_threads() == 1) return;
    for_each_index(*context, "allocate", n_pages, [&](std::size_t page) {
        madvise(static_cast<std::byte*>(start) + page * huge_page, huge_page, MADV_POPULATE_WRITE);
    });
#endif
}

}  // namespace greenleaf::internal::tasks
