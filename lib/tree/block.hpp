#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>

#include "invariant.hpp"
#include "layers.hpp"
#include "simd/contraction.hpp"
#include "tasks/memory.hpp"

namespace greenleaf::internal::tree {

class BlockPool;

using LaneValues = std::array<double, n_lanes>;

/// A family's coefficients, one `Lanes` for each mode, or its values, one for each quadrature node.
class Block {
public:
    Block() = default;

    /// The contents are indeterminate. It counts against the memory limit of the call that it is made in.
    explicit Block(std::size_t size);
    static Block zeros(std::size_t size);

    /// The first `size` entries of `entries`, padded with zeros: the same polynomials at another order.
    static Block copy_of(std::span<const Lanes> entries, std::size_t size);

    [[nodiscard]] bool empty() const { return !storage_; }
    [[nodiscard]] std::size_t size() const { return storage_ ? storage_.get_deleter().size : 0; }
    [[nodiscard]] Lanes* data() { return aligned(); }
    [[nodiscard]] const Lanes* data() const { return aligned(); }
    [[nodiscard]] std::span<Lanes> view() { return {data(), size()}; }
    [[nodiscard]] std::span<const Lanes> view() const { return {data(), size()}; }

    /// Its room as entries of either precision.
    template <class Entry>
    [[nodiscard]] Entry* data_as() {
        return reinterpret_cast<Entry*>(aligned());
    }
    template <class Entry>
    [[nodiscard]] const Entry* data_as() const {
        return reinterpret_cast<const Entry*>(aligned());
    }

    Lanes& operator[](std::size_t i) { return entry(i); }
    const Lanes& operator[](std::size_t i) const { return entry(i); }

private:
    friend class BlockPool;
    struct Release {
        BlockPool* pool;  ///< Null for the heap.
        std::size_t size;
        void operator()(std::byte* storage) const;
    };

    Block(BlockPool& pool, std::byte* slot, std::size_t size) : storage_(slot, Release{&pool, size}) {}

    [[nodiscard]] Lanes* aligned() const {
        const std::size_t padding = -reinterpret_cast<std::uintptr_t>(storage_.get()) % alignof(Lanes);
        return reinterpret_cast<Lanes*>(storage_.get() + padding);
    }

    [[nodiscard]] Lanes& entry(std::size_t i) const {
        GREENLEAF_ASSERT(i < size());
        return aligned()[i];
    }

    MemoryCharge charge_;  ///< Nothing for a pool's block, which the pool is charged for.
    std::unique_ptr<std::byte, Release> storage_;
};

/// The size of a block that holds `n_entries` in `precision`.
inline std::size_t room_for(std::size_t n_entries, Precision precision) {
    return precision == Precision::single ? (n_entries + 1) / 2 : n_entries;
}

template <class Entry>
const EntryKernels<Entry>& kernels_for() {
    if constexpr (precision_of<Entry> == Precision::single) {
        return contraction_kernels().singles;
    } else {
        return contraction_kernels();
    }
}

/// Reads `entries` into the cache, before a sweep does so in an order that the processor cannot foresee.
void warm(std::span<const Lanes> entries);

/// Each lane's sum of squares.
LaneValues squared_norms(std::span<const Lanes> entries);
LaneValues squared_norms(std::span<const SingleLanes> entries);

/// Each lane's largest magnitude.
LaneValues heights_of(std::span<const Lanes> entries);

/// The root of the sum of squares over all lanes.
double norm_of(std::span<const Lanes> entries);

/// `to += factor * from`, over the entries that both have.
void add_scaled(std::span<Lanes> to, double factor, std::span<const Lanes> from);

void scale(std::span<Lanes> entries, double factor);

}  // namespace greenleaf::internal::tree
