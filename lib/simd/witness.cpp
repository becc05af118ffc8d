#include "simd/witness.hpp"

#include <initializer_list>

namespace greenleaf::internal::simd {
namespace {

/// How many entries of the input and of the output the pencils reach.
struct Extents {
    std::size_t in = 0;
    std::size_t out = 0;
};

// It reads only constant tables, and would otherwise take longer than the sweep.
__attribute__((no_sanitize("address", "thread", "undefined"))) Extents extents_of(const Pencils& pencils) {
    Extents extents;
    for (int r = 0; r < pencils.n_runs; ++r) {
        const PencilRun& run = pencils.runs[r];
        for (int n = 1; n <= run.n_pencils; ++n) {
            const std::size_t in = run.n_in > 0 ? run.in[n * run.n_in - 1] / sizeof(Lanes) + 1 : 0;
            const std::size_t out = run.out[n * run.n_out - 1] / sizeof(Lanes) + 1;
            extents = {in > extents.in ? in : extents.in, out > extents.out ? out : extents.out};
        }
    }
    return extents;
}

void witness_reading(const Lanes* entries, std::size_t n) {
    if (n == 0) return;
    for (const volatile double* end : {&entries[0].lane[0], &entries[n - 1].lane[n_lanes - 1]}) {
        [[maybe_unused]] const double value = *end;
    }
}

void witness_writing(Lanes* entries, std::size_t n) {
    if (n == 0) return;
    for (volatile double* end : {&entries[0].lane[0], &entries[n - 1].lane[n_lanes - 1]}) {
        const double value = *end;
        *end = value;
    }
}

}  // namespace

void witness(const BandSweep& sweep) {
    const Extents extents = extents_of(sweep.pencils);
    for (int offset = -1 - sweep.band / 2; offset <= sweep.band / 2; ++offset) {
        witness_reading(sweep.in[offset], extents.in);
    }
    witness_writing(sweep.out, extents.out);
}

void witness(const LaneSweep& sweep) {
    const Extents extents = extents_of(sweep.pencils);
    witness_reading(sweep.in, extents.in);
    witness_writing(sweep.out, extents.out);
}

}  // namespace greenleaf::internal::simd
