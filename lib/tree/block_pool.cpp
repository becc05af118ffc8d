#include "tree/block_pool.hpp"

#include <cstring>
#include <memory>

#include "tasks/large_arrays.hpp"
#include "tree/block_cache.hpp"

namespace greenleaf::internal::tree {
namespace {

constexpr std::size_t huge_page = std::size_t{2} << 20;

/// A call that needs no more than this is not worth the zeroing of a huge page.
constexpr std::size_t small_slab = std::size_t{128} << 10;

}  // namespace

// An odd number of lines, so that the same entry of neighbouring blocks falls in different sets of the cache.
BlockPool::BlockPool(std::size_t largest_size) : slot_bytes_((largest_size | 1) * sizeof(Lanes)) {}

BlockPool::~BlockPool() {
    GREENLEAF_ASSERT(spare_.size() == n_slots_);
}

void BlockPool::ReleaseSlab::operator()(std::byte* slab) const {
    release_storage(slab, bytes);
}

Block BlockPool::take(std::size_t size) {
    GREENLEAF_ASSERT(size * sizeof(Lanes) <= slot_bytes_);
    return {*this, take_slot().start, size};
}

Block BlockPool::take_padded(std::size_t size) {
    GREENLEAF_ASSERT(size * sizeof(Lanes) <= slot_bytes_);
    const auto [start, n_written] = take_slot();
    if (n_written > size) std::memset(start + size * sizeof(Lanes), 0, (n_written - size) * sizeof(Lanes));
    return {*this, start, size};
}

BlockPool::Slot BlockPool::take_slot() {
    const std::scoped_lock lock(mutex_);
    if (spare_.empty()) add_slab();
    GREENLEAF_ASSERT(!spare_.empty() && n_untouched_ <= spare_.size());
    if (spare_.size() == n_untouched_) {
        charge_.add(slot_bytes_);
        --n_untouched_;
    }
    const Slot slot = spare_.back();
    spare_.pop_back();
    return slot;
}

void BlockPool::add_slab() {
    const bool small = slabs_.empty() && 16 * slot_bytes_ <= small_slab;
    const std::size_t alignment = small ? alignof(Lanes) : huge_page;
    const std::size_t bytes = small ? small_slab : 4 * huge_page;  // pages that are never touched cost nothing
    std::size_t room = bytes + alignment;
    const std::size_t n_new = bytes / slot_bytes_;
    if (spare_.capacity() < n_slots_ + n_new) spare_.reserve(2 * (n_slots_ + n_new));
    std::unique_ptr<std::byte, ReleaseSlab> slab(take_storage(room), ReleaseSlab{room});
    slabs_.push_back(std::move(slab));
    void* start = slabs_.back().get();
    std::align(alignment, bytes, start, room);
    prepare_pages(start, bytes, nullptr);
    for (std::size_t n = n_new; n-- > 0;)
        spare_.push_back({static_cast<std::byte*>(start) + n * slot_bytes_, slot_bytes_ / sizeof(Lanes)});
    n_slots_ += n_new;
    n_untouched_ = n_new;
}

void BlockPool::give_back(Slot slot) noexcept {
    const std::scoped_lock lock(mutex_);
    GREENLEAF_ASSERT(spare_.size() < n_slots_ && n_slots_ <= spare_.capacity());
    spare_.push_back(slot);
}

}  // namespace greenleaf::internal::tree
