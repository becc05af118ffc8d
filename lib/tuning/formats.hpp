#pragma once

#include <cstddef>

namespace greenleaf::internal::tuning::formats {

/// Files are read, parsed and written in pieces of about this size. A piece takes a few milliseconds, which hides the
/// cost of a task or a system call, and fits in the cache.
inline constexpr std::size_t bytes_per_piece = 1 << 20;

}  // namespace greenleaf::internal::tuning::formats
