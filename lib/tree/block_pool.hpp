#pragma once

#include <cstring>
#include <memory>
#include <mutex>
#include <span>
#include <utility>
#include <vector>

#include "tasks/large_arrays.hpp"
#include "tree/block.hpp"

namespace greenleaf::internal::tree {

/// Scratch blocks of one size, for any thread. They lie in huge pages, which oneTBB's allocator gives only to a whole
/// process; without those, a 3D application at 1e-6 takes up to 15% longer. A pool must outlive its blocks, and its
/// call is charged for the most that were out at once.
template <class Entry>
class BlockPool {
public:
    struct GiveBack {
        BlockPool* pool;
        std::size_t n_written;  ///< The entries from here on are zero.
        void operator()(Entry* start) const noexcept {
            const std::scoped_lock lock(pool->mutex_);
            pool->spare_.push_back({start, n_written});
        }
    };
    using Lease = std::unique_ptr<Entry, GiveBack>;

    /// A block takes an odd number of cache lines, so that the same entry of its neighbours falls in other cache sets.
    explicit BlockPool(std::size_t size) : size_(size), block_bytes_(((size * sizeof(Entry) / line + 1) | 1) * line) {}

    /// The first `n_written` entries are for the caller to write, and the others are zero.
    Lease take(std::size_t n_written) {
        GREENLEAF_ASSERT(n_written <= size_);
        const Spare spare = take_spare();
        if (spare.n_written > n_written)
            std::memset(spare.start + n_written, 0, (spare.n_written - n_written) * sizeof(Entry));
        return {spare.start, {this, n_written}};
    }
    Lease take() { return take(size_); }

private:
    static constexpr std::size_t line = sizeof(Lanes);

    struct Spare {
        Entry* start;
        std::size_t n_written;
    };

    Spare take_spare() {
        const std::scoped_lock lock(mutex_);
        if (!spare_.empty()) {
            const Spare last = spare_.back();
            spare_.pop_back();
            return last;
        }
        if (unused_.size() < block_bytes_) add_slab();
        if (spare_.capacity() == n_blocks_) spare_.reserve(2 * n_blocks_ + 1);  // so that giving back cannot throw
        charge_.add(block_bytes_);
        ++n_blocks_;
        return {reinterpret_cast<Entry*>(std::exchange(unused_, unused_.subspan(block_bytes_)).data()), size_};
    }

    /// Blocks that are smaller than an ordinary page gain nothing from huge ones.
    void add_slab() {
        const std::size_t bytes = block_bytes_ < page_bytes ? block_bytes_ : 4 * huge_page_bytes;
        std::byte* start = slabs_.emplace_back(allocate(bytes)).get();
        unused_ = bytes == block_bytes_ ? std::span(start, bytes) : prepare_pages(start, bytes, nullptr);
    }

    std::size_t size_;
    std::size_t block_bytes_;
    std::mutex mutex_;  ///< Guards the members below.
    std::vector<Storage> slabs_;
    std::span<std::byte> unused_;  ///< What is left of the last slab.
    std::vector<Spare> spare_;
    std::size_t n_blocks_ = 0;
    MemoryCharge charge_;
};

}  // namespace greenleaf::internal::tree
