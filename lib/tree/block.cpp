#include "tree/block.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <numeric>

#include "simd/contraction.hpp"
#include "tree/block_cache.hpp"
#include "tree/block_pool.hpp"

namespace greenleaf::internal::tree {
namespace {

/// The tree's node that holds a block, and its entries in the lists of a refinement. In 1D they outweigh the block.
constexpr std::size_t bookkeeping_bytes = 512;

}  // namespace

// Aligned by hand, because the C library's aligned allocation took a tenth of a small application's time.
Block::Block(std::size_t size)
    : charge_(size * sizeof(Lanes) + bookkeeping_bytes),
      storage_(take_storage((size + 1) * sizeof(Lanes)), Release{nullptr, size}) {}

void Block::Release::operator()(std::byte* storage) const {
    pool != nullptr ? pool->give_back({storage, size}) : release_storage(storage, (size + 1) * sizeof(Lanes));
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

// Real reads, since some processors drop a burst of prefetches.
void warm(std::span<const Lanes> entries) {
    for (const Lanes& entry : entries) (void)*static_cast<const volatile double*>(&entry.lane[0]);
}

LaneValues squared_norms(std::span<const Lanes> entries) {
    Lanes sums{};
    contraction_kernels().sum_products(entries.data(), entries.data(), entries.size(), sums);
    return std::to_array(sums.lane);
}

LaneValues squared_norms(std::span<const SingleLanes> entries) {
    Lanes sums{};
    contraction_kernels().singles.sum_squares_from(entries.data(), std::array{std::size_t{0}, entries.size()}.data(), 1,
                                                   &sums);
    return std::to_array(sums.lane);
}

LaneValues heights_of(std::span<const Lanes> entries) {
    Lanes heights{};
    contraction_kernels().find_heights(entries.data(), entries.size(), heights);
    return std::to_array(heights.lane);
}

double norm_of(std::span<const Lanes> entries) {
    const LaneValues squares = squared_norms(entries);
    return std::sqrt(std::accumulate(squares.begin(), squares.end(), 0.0));
}

void add_scaled(std::span<Lanes> to, double factor, std::span<const Lanes> from) {
    contraction_kernels().add_scaled(to.data(), factor, from.data(), std::min(to.size(), from.size()));
}

void scale(std::span<Lanes> entries, double factor) {
    contraction_kernels().copy_scaled(entries.data(), factor, entries.data(), entries.size());
}

}  // namespace greenleaf::internal::tree
