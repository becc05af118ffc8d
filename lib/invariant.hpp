#pragma once

#include <cstdio>
#include <cstdlib>

/// States what the library's own code keeps true. It is checked where GREENLEAF_CHECK_INVARIANTS is defined, as in the
/// tests' builds, and is only compiled elsewhere. Users' input is checked always, and by exceptions.
#ifdef GREENLEAF_CHECK_INVARIANTS
#define GREENLEAF_ASSERT(condition) \
    ((condition) ? void() : ::greenleaf::internal::abort_on_broken_invariant(#condition, __FILE__, __LINE__))
#else
#define GREENLEAF_ASSERT(condition) static_cast<void>(sizeof(static_cast<bool>(condition)))
#endif

namespace greenleaf::internal {

[[noreturn]] inline void abort_on_broken_invariant(const char* condition, const char* file, int line) {
    std::fprintf(stderr, "%s:%d: Greenleaf has a bug: %s does not hold\n", file, line, condition);
    std::abort();
}

}  // namespace greenleaf::internal
