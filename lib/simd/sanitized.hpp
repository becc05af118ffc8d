#pragma once

// A sanitizer slows the unrolled sweeps up to a hundred times, so only the baseline's are instrumented. For the other
// instruction sets, instrumented code touches both ends of each block before a sweep. That shows the sanitizer a block
// that is freed, too short or part of a data race.

#include <cstddef>
#include <type_traits>

#include "simd/contraction.hpp"

namespace greenleaf::internal::simd {

/// How many entries of the input or the output `pencils` reach. Instrumented, it would take longer than the sweep.
__attribute__((no_sanitize("address", "thread", "undefined"))) inline std::size_t extent_of(const Pencils& pencils,
                                                                                            bool of_output) {
    std::size_t extent = 0;
    for (const PencilRun* run = pencils.runs; run != pencils.runs + pencils.n_runs; ++run) {
        const int length = of_output ? run->n_out : run->n_in;
        for (int n = 1; n <= run->n_pencils && length > 0; ++n) {
            const std::size_t end = (of_output ? run->out : run->in)[n * length - 1] / n_lanes + 1;
            if (end > extent) extent = end;
        }
    }
    return extent;
}

/// Reads the first and the last number of a block, and writes them back unless it is constant.
template <class Entry>
void touch_ends(Entry* block, const Pencils& pencils) {
    const std::size_t size = extent_of(pencils, !std::is_const_v<Entry>);
    for (int end = 0; end < 2 && size > 0; ++end) {
        volatile auto& number = block[end * (size - 1)].lane[end * (n_lanes - 1)];
        [[maybe_unused]] const auto value = number;
        if constexpr (!std::is_const_v<Entry>) number = value;
    }
}

/// Makes the sweeps of `kernels`, which are copied from `Set`, touch their blocks first.
template <const ContractionKernels& Set, class Entry>
void sanitize_sweeps(EntryKernels<Entry>& kernels) {
    static const EntryKernels<Entry> original = kernels;
    kernels.band_sweep = [](const BandSweep<Entry>& sweep) {
        for (int n = -1 - sweep.band / 2; n <= sweep.band / 2; ++n) touch_ends(sweep.in[n], sweep.pencils);
        touch_ends(sweep.out, sweep.pencils);
        original.band_sweep(sweep);
    };
    kernels.lane_sweep = [](const LaneSweep<Entry>& sweep) {
        touch_ends(sweep.in, sweep.pencils);
        touch_ends(sweep.out, sweep.pencils);
        original.lane_sweep(sweep);
    };
}

}  // namespace greenleaf::internal::simd
