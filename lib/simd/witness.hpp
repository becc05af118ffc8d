#pragma once

#include "simd/contraction.hpp"

namespace greenleaf::internal::simd {

// A sanitizer slows the unrolled sweeps up to a hundred times, so only the baseline's are instrumented. The others'
// accesses are repeated here, on the first and the last entry of each block, which shows the sanitizer a block that is
// freed, too short or raced for.

void witness(const BandSweep& sweep);
void witness(const LaneSweep& sweep);

/// `Kernels`, with a witness to each sweep.
template <const ContractionKernels& Kernels>
const ContractionKernels& witnessed() {
    static const ContractionKernels table = [] {
        ContractionKernels kernels = Kernels;
        kernels.band_sweep = [](const BandSweep& sweep) {
            witness(sweep);
            Kernels.band_sweep(sweep);
        };
        kernels.lane_sweep = [](const LaneSweep& sweep) {
            witness(sweep);
            Kernels.lane_sweep(sweep);
        };
        return kernels;
    }();
    return table;
}

}  // namespace greenleaf::internal::simd
