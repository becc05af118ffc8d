#pragma once

#include <cstdint>

// The test program replaces operator new, to count what is held and to make it fail.

namespace greenleaf::test::heap {

std::int64_t n_live_bytes();
std::int64_t n_allocations();

/// Makes the allocation after the next `n` throw `std::bad_alloc`. A negative `n` makes none throw.
void fail_after(std::int64_t n);

}  // namespace greenleaf::test::heap
