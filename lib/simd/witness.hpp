#pragma once

#include "simd/contraction.hpp"

namespace greenleaf::detail {

// A sanitizer slows the unrolled kernels up to a hundred times, so only the baseline's are instrumented. The others'
// accesses are repeated here, on the first and the last entry of each block, which shows the sanitizer a block that is
// freed, too short or raced for.

void witness(const BandSweep& sweep);
void witness(const LaneSweep& sweep);
void witness_reading(const Lanes* entries, std::size_t n);
void witness_writing(Lanes* entries, std::size_t n);

template <const ContractionKernels& Kernels>
constexpr ContractionKernels witnessed = {
    [](const BandSweep& sweep) {
        witness(sweep);
        Kernels.band_sweep(sweep);
    },
    [](const LaneSweep& sweep) {
        witness(sweep);
        Kernels.lane_sweep(sweep);
    },
    [](Lanes* to, double factor, const Lanes* from, std::size_t n) {
        witness_reading(from, n);
        witness_writing(to, n);
        Kernels.add_scaled(to, factor, from, n);
    },
    [](const Lanes* entries, std::size_t n, Lanes& sums) {
        witness_reading(entries, n);
        Kernels.sum_squares(entries, n, sums);
    },
    [](Lanes* to, const Lanes* from, int lane, const Lanes& mask, std::size_t n) {
        witness_reading(from, n);
        witness_writing(to, n);
        Kernels.spread(to, from, lane, mask, n);
    },
    [](std::size_t n_rounds) { return Kernels.saturate(n_rounds); },
};

}  // namespace greenleaf::detail
