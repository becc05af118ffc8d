#pragma once

#include <memory>
#include <mutex>
#include <vector>

#include "tree/block.hpp"

namespace greenleaf::internal::tree {

/// Short-lived blocks for one call, from any thread. They are reused while still in the cache, and lie in huge pages:
/// from the heap, their page faults took a quarter of a small application's time. It must outlive its blocks.
class BlockPool {
public:
    explicit BlockPool(std::size_t largest_size);

    /// The contents are indeterminate.
    Block take(std::size_t size);
    Block take_zeros(std::size_t size);

private:
    friend class Block;
    struct ReleaseSlab {
        void operator()(std::byte* slab) const;
    };

    void add_slab();
    void give_back(std::byte* slot) noexcept;

    std::size_t slot_bytes_;
    std::mutex mutex_;  ///< Guards the members below.
    std::vector<std::unique_ptr<std::byte, ReleaseSlab>> slabs_;
    std::vector<std::byte*> spare_;  ///< With room for every slot.
    std::size_t n_slots_ = 0;
};

}  // namespace greenleaf::internal::tree
