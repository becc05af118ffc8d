#include "simd/contraction.hpp"
#include "simd/kernels/wide.hpp"

// NOLINTBEGIN(*-avoid-c-arrays): accumulators must stay in registers, and std::array is shared inline code

namespace greenleaf::internal::simd::GREENLEAF_ISA {
namespace {

// A matrix has an entry for each lane, so the parts of an entry share no loads and are swept one after the other.

constexpr int most_outputs = width == 8 ? 14 : 6;
constexpr int longest_triangle = width == 8 ? 24 : 14;

/// `N` outputs from `first` on, of `R` pencils from `pencil` on.
template <int N, int R>
[[gnu::flatten]] void sweep_piece(const LaneSweep& sweep, const PencilRun& run, int pencil, int first) {
    const std::size_t n_in = run.n_in;
    const std::size_t n_out = run.n_out;
    const std::size_t begin = sweep.shape == Shape::upper ? first : 0;
    const std::size_t end = sweep.shape == Shape::lower ? first + N : n_in;
    const Lanes* in = sweep.in;
    Lanes* out = sweep.out;
#pragma GCC unroll 1
    for (int part = 0; part < n_parts; ++part) {
        Batch sums[R][N];
#pragma GCC unroll 32
        for (int n = 0; n < R * N; ++n) sums[n / N][n % N] = Batch(0.0);
        const Lanes* column = sweep.matrix + begin * sweep.stride + first;
        const Offset* inputs = run.in + pencil * n_in;
        for (const Offset* at = inputs + begin; at < inputs + end; ++at, column += sweep.stride) {
            Batch values[R];
#pragma GCC unroll 4
            for (int r = 0; r < R; ++r) values[r] = load_part(in, at[r * n_in], part);
#pragma GCC unroll 32
            for (int i = 0; i < N; ++i) {
                const Batch entry = load_part(column + i, 0, part);
#pragma GCC unroll 4
                for (int r = 0; r < R; ++r) sums[r][i] = xsimd::fma(entry, values[r], sums[r][i]);
            }
        }
#pragma GCC unroll 4
        for (int r = 0; r < R; ++r) {
            const Offset* at = opaque(run.out + (pencil + r) * n_out + first);
#pragma GCC unroll 32
            for (int i = 0; i < N; ++i) store_part(out, at[i], part, sums[r][i]);
        }
    }
}

template <int N>
void sweep_outputs(const LaneSweep& sweep, const PencilRun& run, int first) {
    int pencil = 0;
    for (; pencil + 2 <= run.n_pencils; pencil += 2) sweep_piece<N, 2>(sweep, run, pencil, first);
    if (pencil < run.n_pencils) sweep_piece<N, 1>(sweep, run, pencil, first);
}

template <int... N>
void sweep_in_strips(const LaneSweep& sweep, const PencilRun& run, std::integer_sequence<int, N...> /*lengths*/) {
    static constexpr decltype(&sweep_outputs<1>) by_length[] = {sweep_outputs<N + 1>...};
    const int n_pieces = (run.n_out - 1) / most_outputs + 1;
    const int piece = (run.n_out - 1) / n_pieces + 1;
    for (int n = 0; n < n_pieces; ++n) {
        // In this order a triangle overwrites only what it has finished reading.
        const int first = piece * (sweep.shape == Shape::lower ? n_pieces - 1 - n : n);
        by_length[(run.n_out - first < piece ? run.n_out - first : piece) - 1](sweep, run, first);
    }
}

/// `R` whole pencils of length `N`, with only the matrix's triangle.
template <int N, int R, Shape Half>
void sweep_pencils(const LaneSweep& sweep, const Offset* inputs, const Offset* outputs) {
#pragma GCC unroll 1
    for (int part = 0; part < n_parts; ++part) {
        Batch sums[R][N];
#pragma GCC unroll 32
        for (int n = 0; n < R * N; ++n) sums[n / N][n % N] = Batch(0.0);
        const Lanes* column = sweep.matrix;
#pragma GCC unroll 32
        for (int j = 0; j < N; ++j, column += sweep.stride) {
            asm volatile("" : "+r"(column));  // or each column's address is kept on the stack
            Batch values[R];
#pragma GCC unroll 4
            for (int r = 0; r < R; ++r) values[r] = load_part(sweep.in, inputs[r * N + j], part);
#pragma GCC unroll 32
            for (int i = Half == Shape::lower ? j : 0; i < (Half == Shape::lower ? N : j + 1); ++i) {
                auto entry = load_part(column + i, 0, part).data;
                if constexpr (R > 1) asm("" : "+v"(entry));  // or it is loaded for each pencil
#pragma GCC unroll 4
                for (int r = 0; r < R; ++r) sums[r][i] = xsimd::fma(Batch(entry), values[r], sums[r][i]);
            }
        }
#pragma GCC unroll 32
        for (int n = 0; n < R * N; ++n) store_part(sweep.out, outputs[n], part, sums[n / N][n % N]);
    }
}

template <int N, Shape Half>
[[gnu::flatten]] void sweep_triangle(const LaneSweep& given, const PencilRun& given_run) {
    const LaneSweep sweep = given;  // copies that no store can alias
    const PencilRun run = given_run;
    int done = 0;
    if constexpr (width == 8 && N <= most_outputs) {
        for (; done + 2 <= run.n_pencils; done += 2)
            sweep_pencils<N, 2, Half>(sweep, run.in + done * N, run.out + done * N);
    }
    for (; done < run.n_pencils; ++done) sweep_pencils<N, 1, Half>(sweep, run.in + done * N, run.out + done * N);
}

template <int... N>
void sweep_triangles(const LaneSweep& sweep, const PencilRun& run, std::integer_sequence<int, N...> /*lengths*/) {
    using Kernel = decltype(&sweep_triangle<1, Shape::lower>);
    static constexpr Kernel lower[] = {sweep_triangle<N + 1, Shape::lower>...};
    static constexpr Kernel upper[] = {sweep_triangle<N + 1, Shape::upper>...};
    (sweep.shape == Shape::lower ? lower : upper)[run.n_out - 1](sweep, run);
}

}  // namespace

void lane_sweep(const LaneSweep& sweep) {
    for (int n = 0; n < sweep.pencils.n_runs; ++n) {
        const PencilRun& run = sweep.pencils.runs[n];
        if (sweep.shape != Shape::full && run.n_out <= longest_triangle) {
            sweep_triangles(sweep, run, std::make_integer_sequence<int, longest_triangle>{});
        } else {
            sweep_in_strips(sweep, run, std::make_integer_sequence<int, most_outputs>{});
        }
    }
}

}  // namespace greenleaf::internal::simd::GREENLEAF_ISA

// NOLINTEND(*-avoid-c-arrays)
