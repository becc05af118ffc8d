#include "tree/block.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "simd/contraction.hpp"

namespace greenleaf::internal::tree {

// These are real reads, since some processors drop a burst of prefetches.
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
