#pragma once

#include <cstddef>

namespace greenleaf::internal::tree {

// Memory for blocks, from any thread. The process keeps up to 64 MB of it for the next call: the C library would give
// it back to the system, whose page faults then took a third of a product's or a derivative's time.

std::byte* take_storage(std::size_t bytes);
void release_storage(std::byte* storage, std::size_t bytes) noexcept;

}  // namespace greenleaf::internal::tree
