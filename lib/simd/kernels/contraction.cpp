// The kernels that go entry by entry, and one instruction set's table.

#include "simd/contraction.hpp"

#include "simd/kernels/wide.hpp"

namespace greenleaf::internal::simd::GREENLEAF_ISA {
namespace {

[[gnu::flatten]] void add_scaled(Lanes* to, double factor, const Lanes* from, std::size_t n) {
    for (std::size_t m = 0; m < n; ++m) store(to + m, 0, fma(Wide::all(factor), load(from + m), load(to + m)));
}

[[gnu::flatten]] void add_products(Lanes* to, const Lanes* first, const Lanes* second, std::size_t n) {
    for (std::size_t m = 0; m < n; ++m) store(to + m, 0, fma(load(first + m), load(second + m), load(to + m)));
}

[[gnu::flatten]] void sum_products(const Lanes* first, const Lanes* second, std::size_t n, Lanes& sums) {
    // Two chains, which take turns, hide half the latency.
    Wide sum = Wide::all(0);
    Wide other = Wide::all(0);
    for (std::size_t m = 0; m < n; ++m) {
        const Wide next = fma(load(first + m), load(second + m), sum);
        sum = other;
        other = next;
    }
    store(&sums, 0, sum + other);
}

[[gnu::flatten]] void spread(Lanes* to, const Lanes* from, int lane, const Lanes& mask, std::size_t n) {
    const Wide factors = load(&mask);
    for (std::size_t m = 0; m < n; ++m) store(to + m, 0, Wide::all(from[m].lane[lane]) * factors);
}

[[gnu::flatten]] double saturate(std::size_t n_rounds) {
    constexpr int n_chains = 12;  // more than the latency times the number of units on any current core
    Batch chains[n_chains];       // NOLINT(*-avoid-c-arrays): std::array is shared inline code
#pragma GCC unroll 32
    for (int i = 0; i < n_chains; ++i) chains[i] = Batch(static_cast<double>(n_rounds + i));
    for (std::size_t round = 0; round < n_rounds; ++round) {
#pragma GCC unroll 32
        for (Batch& chain : chains) chain = xsimd::fma(chain, Batch(0.5), Batch(0.25));
    }
    Batch total(0.0);
#pragma GCC unroll 32
    for (const Batch& chain : chains) total += chain;
    Lanes result{};
    store_part(&result, 0, 0, total);
    return result.lane[0] > 0 ? 2.0 * width * n_chains * static_cast<double>(n_rounds) : 0;
}

}  // namespace

void band_sweep(const BandSweep& sweep);
void lane_sweep(const LaneSweep& sweep);
void even_sweep(const EvenSweep& sweep);
void add_gaussian(const GaussianPatch& patch);

extern const ContractionKernels contractions;
const ContractionKernels contractions = {band_sweep,   lane_sweep,   even_sweep, add_gaussian, add_scaled,
                                         add_products, sum_products, spread,     saturate};

}  // namespace greenleaf::internal::simd::GREENLEAF_ISA
