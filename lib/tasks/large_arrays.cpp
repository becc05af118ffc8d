#include "tasks/large_arrays.hpp"

#include <sys/mman.h>

#include <memory>

namespace greenleaf::internal::tasks {

void prefer_huge_pages([[maybe_unused]] void* start, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_HUGEPAGE
    constexpr std::size_t huge_page = std::size_t{2} << 20;
    if (std::align(huge_page, huge_page, start, bytes) != nullptr)
        madvise(start, bytes / huge_page * huge_page, MADV_HUGEPAGE);  // only a hint, which may fail
#endif
}

}  // namespace greenleaf::internal::tasks
