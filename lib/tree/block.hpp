#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstring>
#include <span>

#include "basis/legendre.hpp"
#include "basis/pencils.hpp"
#include "invariant.hpp"
#include "tasks/memory.hpp"
#include "tasks/storage.hpp"

namespace greenleaf::internal::tree {

using LaneValues = std::array<double, n_lanes>;

/// A family's coefficients, with one entry for each mode, or its values, with one entry for each quadrature node.
template <class Entry>
class BlockOf {
public:
    BlockOf() = default;

    /// The contents are indeterminate. The block counts against the memory limit of the call that it is made in.
    explicit BlockOf(std::size_t size)
        : charge_(size * sizeof(Entry) + overhead_bytes), storage_(allocate(size * sizeof(Entry))) {}

    static BlockOf zeros(std::size_t size) { return copy_of({}, size); }

    /// The first `size` entries of `entries`, padded with zeros. These are the same polynomials at another order.
    static BlockOf copy_of(std::span<const Entry> entries, std::size_t size) {
        BlockOf block(size);
        const std::size_t n_copied = std::min(size, entries.size());
        std::memset(std::copy_n(entries.data(), n_copied, block.data()), 0, (size - n_copied) * sizeof(Entry));
        return block;
    }

    [[nodiscard]] bool empty() const { return !storage_; }
    [[nodiscard]] std::size_t size() const { return storage_ ? storage_.get_deleter().bytes / sizeof(Entry) : 0; }
    [[nodiscard]] Entry* data() { return reinterpret_cast<Entry*>(storage_.get()); }
    [[nodiscard]] const Entry* data() const { return reinterpret_cast<const Entry*>(storage_.get()); }
    [[nodiscard]] std::span<Entry> view() { return {data(), size()}; }
    [[nodiscard]] std::span<const Entry> view() const { return {data(), size()}; }

    template <class Other>
    [[nodiscard]] Other* data_as() const {
        return reinterpret_cast<Other*>(storage_.get());
    }

    Entry& operator[](std::size_t i) { return data()[checked(i)]; }
    const Entry& operator[](std::size_t i) const { return data()[checked(i)]; }

private:
    /// The size of the tree's node that holds a block, and of its entries in lists. In 1D they outweigh the block.
    static constexpr std::size_t overhead_bytes = 512;

    [[nodiscard]] std::size_t checked(std::size_t i) const {
        GREENLEAF_ASSERT(i < size());
        return i;
    }

    MemoryCharge charge_;
    Storage storage_;
};

using Block = BlockOf<Lanes>;

inline std::size_t room_for(std::size_t n_entries, Precision precision) {
    return precision == Precision::single ? (n_entries + 1) / 2 : n_entries;
}

/// Zeros that can stand in for any block. They take no memory, since the system maps them all to one page.
template <class Entry>
const Entry* zero_entries() {
    static std::array<Entry, static_cast<std::size_t>(max_order) * max_order * max_order> zeros;
    return zeros.data();
}

/// Reads `entries` into the cache, before a sweep reads them in an order that the processor cannot foresee.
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
