#pragma once

#include <memory>
#include <mutex>
#include <vector>

#include "tree/block.hpp"

namespace greenleaf::internal::tree {

/// Short-lived blocks for one call, from any thread; either all of them are padded, or none. They are reused while
/// still in the cache, and lie in huge pages: from the heap, their page faults took a quarter of a small application's
/// time. It must outlive its blocks. The call is charged for the most that were out at once.
class BlockPool {
public:
    explicit BlockPool(std::size_t largest_size);
    ~BlockPool();
    BlockPool(const BlockPool&) = delete;
    BlockPool& operator=(const BlockPool&) = delete;
    BlockPool(BlockPool&&) = delete;
    BlockPool& operator=(BlockPool&&) = delete;

    /// The contents are indeterminate.
    Block take(std::size_t size);

    /// The same, but beyond its `size` the block may be read up to the largest, and is zero there.
    Block take_padded(std::size_t size);

private:
    friend class Block;
    struct ReleaseSlab {
        std::size_t bytes;
        void operator()(std::byte* slab) const;
    };

    struct Slot {
        std::byte* start;
        std::size_t n_written;  ///< If it was padded, the entries from here on are zero.
    };

    void add_slab();
    Slot take_slot();
    void give_back(Slot slot) noexcept;

    std::size_t slot_bytes_;
    std::mutex mutex_;  ///< Guards the members below.
    std::vector<std::unique_ptr<std::byte, ReleaseSlab>> slabs_;
    std::vector<Slot> spare_;  ///< With room for every slot.
    std::size_t n_slots_ = 0;
    std::size_t n_untouched_ = 0;  ///< Slots that were never out. They lie at the bottom of `spare_`.
    MemoryCharge charge_;
};

}  // namespace greenleaf::internal::tree
