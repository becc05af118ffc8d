#include "tree/block.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <numeric>

#include "simd/contraction.hpp"
#include "tree/block_pool.hpp"

namespace greenleaf::internal::tree {
namespace {

/// The tree's node that holds a block, and its entries in the lists of a refinement. In 1D they outweigh the block.
constexpr std::size_t bookkeeping_bytes = 512;

}  // namespace

// Aligned by hand, because the C library's aligned allocation took a tenth of a small application's time.
Block::Block(std::size_t size)
    : charge_(size * sizeof(Lanes) + bookkeeping_bytes),
      storage_(new std::byte[(size + 1) * sizeof(Lanes)]),
      size_(size) {}

void Block::Release::operator()(std::byte* storage) const {
    pool != nullptr ? pool->give_back(storage) : delete[] storage;
}

Block Block::zeros(std::size_t size) {
    return copy_of({}, size);
}

Block Block::copy_of(std::span<const Lanes> entries, std::size_t size) {
    Block block(size);
    const std::size_t n_copied = std::min(size, entries.size());
    std::copy_n(entries.data(), n_copied, block.data());
    std::memset(block.data() + n_copied, 0, (size - n_copied) * sizeof(Lanes));
    return block;
}

LaneValues squared_norms(std::span<const Lanes> entries) {
    Lanes sums{};
    contraction_kernels().sum_products(entries.data(), entries.data(), entries.size(), sums);
    return std::to_array(sums.lane);
}

double norm_of(std::span<const Lanes> entries) {
    const LaneValues squares = squared_norms(entries);
    return std::sqrt(std::accumulate(squares.begin(), squares.end(), 0.0));
}

void add_scaled(std::span<Lanes> to, double factor, std::span<const Lanes> from) {
    contraction_kernels().add_scaled(to.data(), factor, from.data(), std::min(to.size(), from.size()));
}

void scale(std::span<Lanes> entries, double factor) {
    for (Lanes& entry : entries) {
        for (double& value : entry.lane) value *= factor;
    }
}

}  // namespace greenleaf::internal::tree
