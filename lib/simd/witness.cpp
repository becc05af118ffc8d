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
            const std::size_t in = run.n_in > 0 ? run.in[n * run.n_in - 1] / n_lanes + 1 : 0;
            const std::size_t out = run.out[n * run.n_out - 1] / n_lanes + 1;
            extents = {in > extents.in ? in : extents.in, out > extents.out ? out : extents.out};
        }
    }
    return extents;
}

std::size_t bytes_of(std::size_t n_entries, Precision precision) {
    return n_entries * (precision == Precision::single ? sizeof(SingleLanes) : sizeof(Lanes));
}

void witness_reading(const void* block, std::size_t n_bytes) {
    if (n_bytes == 0) return;
    const auto* bytes = static_cast<const volatile char*>(block);
    for (const volatile char* end : {bytes, bytes + n_bytes - 1}) {
        [[maybe_unused]] const char value = *end;
    }
}

void witness_writing(void* block, std::size_t n_bytes) {
    if (n_bytes == 0) return;
    auto* bytes = static_cast<volatile char*>(block);
    for (volatile char* end : {bytes, bytes + n_bytes - 1}) {
        const char value = *end;
        *end = value;
    }
}

}  // namespace

void witness(const BandSweep& sweep) {
    const Extents extents = extents_of(sweep.pencils);
    for (int offset = -1 - sweep.band / 2; offset <= sweep.band / 2; ++offset) {
        witness_reading(sweep.in[offset], bytes_of(extents.in, sweep.precision));
    }
    witness_writing(sweep.out, bytes_of(extents.out, sweep.precision));
}

void witness(const LaneSweep& sweep) {
    const Extents extents = extents_of(sweep.pencils);
    witness_reading(sweep.in, bytes_of(extents.in, sweep.precision));
    witness_writing(sweep.out, bytes_of(extents.out, sweep.precision));
}

}  // namespace greenleaf::internal::simd
