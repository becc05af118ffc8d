// The kernels that take numbers to and from single precision.

#include "simd/contraction.hpp"
#include "simd/kernels/wide.hpp"

// NOLINTBEGIN(*-avoid-c-arrays): values must stay in registers, and std::array is shared inline code

namespace greenleaf::internal::simd::GREENLEAF_ISA {
namespace {

/// Columns are transposed four by four, which every instruction set does well.
constexpr int side = 4;
using Four = float __attribute__((vector_size(side * sizeof(float))));

/// Calls `write(i, row)` with the numbers at i of each `read(j)`.
template <class Read, class Write>
void transpose(const Read& read, const Write& write) {
    const Four rows[side] = {read(0), read(1), read(2), read(3)};
    const Four lower[2] = {__builtin_shufflevector(rows[0], rows[1], 0, 4, 1, 5),
                           __builtin_shufflevector(rows[2], rows[3], 0, 4, 1, 5)};
    const Four upper[2] = {__builtin_shufflevector(rows[0], rows[1], 2, 6, 3, 7),
                           __builtin_shufflevector(rows[2], rows[3], 2, 6, 3, 7)};
    write(0, __builtin_shufflevector(lower[0], lower[1], 0, 1, 4, 5));
    write(1, __builtin_shufflevector(lower[0], lower[1], 2, 3, 6, 7));
    write(2, __builtin_shufflevector(upper[0], upper[1], 0, 1, 4, 5));
    write(3, __builtin_shufflevector(upper[0], upper[1], 2, 3, 6, 7));
}

Four load_four(const float* numbers) {
    Four four;
    __builtin_memcpy(&four, numbers, sizeof(four));
    return four;
}

void store_four(float* numbers, Four four) {
    __builtin_memcpy(numbers, &four, sizeof(four));
}

void store_single(SingleLanes* to, const Wide& entry) {
#pragma GCC unroll 4
    for (int p = 0; p < n_parts; ++p)
        reinterpret_cast<HalfFloats*>(to)[p] = __builtin_convertvector(entry.part[p].data, HalfFloats);
}

[[gnu::flatten]] void to_single(SingleLanes* to, double factor, const Lanes* from, std::size_t n) {
    for (std::size_t m = 0; m < n; ++m) store_single(to + m, Wide::all(factor) * load(from + m));
}

template <bool Accumulate>
[[gnu::flatten]] void from_single(Lanes* to, double factor, const SingleLanes* from, std::size_t n) {
    for (std::size_t m = 0; m < n; ++m) {
        const Wide entry = load(from + m);
        store(to + m, 0, Accumulate ? fma(Wide::all(factor), entry, load(to + m)) : Wide::all(factor) * entry);
    }
}

[[gnu::flatten]] void to_columns(float* columns, double factor, const Lanes* from, std::size_t n) {
    std::size_t m = 0;
    for (; m + side <= n; m += side) {
        SingleLanes entries[side];
#pragma GCC unroll 4
        for (int j = 0; j < side; ++j) store_single(entries + j, Wide::all(factor) * load(from + m + j));
#pragma GCC unroll 2
        for (int lane = 0; lane < n_lanes; lane += side) {
            transpose([&](int j) { return load_four(entries[j].lane + lane); },
                      [&](int i, Four row) { store_four(columns + (lane + i) * n + m, row); });
        }
    }
    for (; m < n; ++m) {
        for (int lane = 0; lane < n_lanes; ++lane)
            columns[lane * n + m] = static_cast<float>(factor * from[m].lane[lane]);
    }
}

[[gnu::flatten]] void interleave(SingleLanes* to, const float* const* given, std::size_t first, std::size_t end) {
    const float* columns[n_lanes];  // a copy that no store can alias
#pragma GCC unroll 8
    for (int lane = 0; lane < n_lanes; ++lane) columns[lane] = given[lane];
    std::size_t m = first;
    for (; m + side <= end; m += side) {
#pragma GCC unroll 2
        for (int lane = 0; lane < n_lanes; lane += side) {
            transpose([&](int j) { return load_four(columns[lane + j] + m); },
                      [&](int i, Four row) { store_four(to[m + i].lane + lane, row); });
        }
    }
    for (; m < end; ++m) {
#pragma GCC unroll 8
        for (int lane = 0; lane < n_lanes; ++lane) to[m].lane[lane] = columns[lane][m];
    }
}

}  // namespace

extern const Conversions conversions;
const Conversions conversions = {to_single, from_single<false>, from_single<true>, to_columns, interleave};

}  // namespace greenleaf::internal::simd::GREENLEAF_ISA

// NOLINTEND(*-avoid-c-arrays)
