#include "simd/contraction.hpp"
#include "simd/kernels/wide.hpp"

// NOLINTBEGIN(*-avoid-c-arrays): accumulators must stay in registers, and std::array is shared inline code

namespace greenleaf::internal::simd::GREENLEAF_ISA {
namespace {

// A matrix has an entry for each lane, so the parts of an entry share no loads and are swept one after the other.

constexpr int most_outputs = width == 8 ? 14 : 6;
constexpr int longest_triangle = width == 8 ? 24 : 14;

/// The pencils of one strip, from `pencil` on. A row is a pencil, or a pencil and its twin.
template <class Number, int R>
class Rows {
public:
    using Part = xsimd::batch<Number>;
    static constexpr int n_pencils = R * Entry<Number>::n_pencils;

    /// The last pencil of a run may have to be its own twin.
    Rows(const LaneSweep<LanesOf<Number>>& sweep, const PencilRun& run, int pencil, std::size_t n_in, std::size_t n_out)
        : sweep_(sweep),
          in_(run.in + pencil * n_in),
          out_(run.out + pencil * n_out),
          n_in_(n_in),
          n_out_(n_out),
          twin_(R > 1 || pencil + 1 < run.n_pencils ? Entry<Number>::n_pencils - 1 : 0) {}

    [[nodiscard]] Part input(int r, std::size_t j, int part) const {
        const Offset* at = in_ + r * Entry<Number>::n_pencils * n_in_ + j;
        return load_part<Number>(sweep_.in, at[0], at[twin_ * n_in_], part);
    }

    void set_output(int r, std::size_t i, int part, Part value) const {
        const Offset* at = out_ + r * Entry<Number>::n_pencils * n_out_ + i;
        store_part<Number>(sweep_.out, at[0], at[twin_ * n_out_], part, value);
    }

private:
    const LaneSweep<LanesOf<Number>>& sweep_;
    const Offset* in_;
    const Offset* out_;
    std::size_t n_in_;
    std::size_t n_out_;
    std::size_t twin_;
};

/// Computes `N` outputs from `first` on.
template <class Number, int N, int R>
[[gnu::flatten]] void sweep_piece(const LaneSweep<LanesOf<Number>>& given, const PencilRun& run, int pencil,
                                  int first) {
    using Part = xsimd::batch<Number>;
    const auto sweep = given;  // a copy that no store can alias
    const Rows<Number, R> rows(sweep, run, pencil, run.n_in, run.n_out);
    const std::size_t begin = sweep.shape == Shape::upper ? first : 0;
    const std::size_t end = sweep.shape == Shape::lower ? first + N : run.n_in;
#pragma GCC unroll 1
    for (int part = 0; part < Entry<Number>::n_parts; ++part) {
        Part sums[R][N];
#pragma GCC unroll 32
        for (int n = 0; n < R * N; ++n) sums[n / N][n % N] = Part(Number{0});
        const auto* column = sweep.matrix + begin * sweep.stride + first;
        for (std::size_t j = begin; j < end; ++j, column += sweep.stride) {
            Part values[R];
#pragma GCC unroll 4
            for (int r = 0; r < R; ++r) values[r] = rows.input(r, j, part);
#pragma GCC unroll 32
            for (int i = 0; i < N; ++i) {
                const Part entry = load_for_all(column + i, part);
#pragma GCC unroll 4
                for (int r = 0; r < R; ++r) sums[r][i] = xsimd::fma(entry, values[r], sums[r][i]);
            }
        }
#pragma GCC unroll 32
        for (int n = 0; n < R * N; ++n) rows.set_output(n / N, first + n % N, part, sums[n / N][n % N]);
    }
}

template <class Number, int N>
void sweep_outputs(const LaneSweep<LanesOf<Number>>& sweep, const PencilRun& run, int first) {
    constexpr int n_twins = Entry<Number>::n_pencils;
    int done = 0;
    for (; done + 2 * n_twins <= run.n_pencils; done += 2 * n_twins) sweep_piece<Number, N, 2>(sweep, run, done, first);
    for (; done < run.n_pencils; done += n_twins) sweep_piece<Number, N, 1>(sweep, run, done, first);
}

template <class Number, int... N>
void sweep_in_strips(const LaneSweep<LanesOf<Number>>& sweep, const PencilRun& run,
                     std::integer_sequence<int, N...> /*lengths*/) {
    static constexpr decltype(&sweep_outputs<Number, 1>) by_length[] = {sweep_outputs<Number, N + 1>...};
    const int n_pieces = (run.n_out - 1) / most_outputs + 1;
    const int piece = (run.n_out - 1) / n_pieces + 1;
    for (int n = 0; n < n_pieces; ++n) {
        // In this order a triangle overwrites only what it has finished reading.
        const int first = piece * (sweep.shape == Shape::lower ? n_pieces - 1 - n : n);
        by_length[(run.n_out - first < piece ? run.n_out - first : piece) - 1](sweep, run, first);
    }
}

/// Sweeps whole pencils of length `N`, with only the matrix's triangle.
template <class Number, int N, int R, Shape Half>
void sweep_pencils(const LaneSweep<LanesOf<Number>>& sweep, const PencilRun& run, int pencil) {
    using Part = xsimd::batch<Number>;
    const Rows<Number, R> rows(sweep, run, pencil, N, N);
#pragma GCC unroll 1
    for (int part = 0; part < Entry<Number>::n_parts; ++part) {
        Part sums[R][N];
#pragma GCC unroll 32
        for (int n = 0; n < R * N; ++n) sums[n / N][n % N] = Part(Number{0});
        const auto* column = sweep.matrix;
#pragma GCC unroll 32
        for (int j = 0; j < N; ++j, column += sweep.stride) {
            asm volatile("" : "+r"(column));  // or each column's address is kept on the stack
            Part values[R];
#pragma GCC unroll 4
            for (int r = 0; r < R; ++r) values[r] = rows.input(r, j, part);
#pragma GCC unroll 32
            for (int i = Half == Shape::lower ? j : 0; i < (Half == Shape::lower ? N : j + 1); ++i) {
                auto entry = load_for_all(column + i, part).data;
                if constexpr (R > 1) asm("" : "+v"(entry));  // or it is loaded for each row
#pragma GCC unroll 4
                for (int r = 0; r < R; ++r) sums[r][i] = xsimd::fma(Part(entry), values[r], sums[r][i]);
            }
        }
#pragma GCC unroll 32
        for (int n = 0; n < R * N; ++n) rows.set_output(n / N, n % N, part, sums[n / N][n % N]);
    }
}

template <class Number, int N, Shape Half>
[[gnu::flatten]] void sweep_triangle(const LaneSweep<LanesOf<Number>>& given, const PencilRun& given_run) {
    const auto sweep = given;  // copies that no store can alias
    const PencilRun run = given_run;
    constexpr int n_twins = Entry<Number>::n_pencils;
    int done = 0;
    if constexpr (width == 8 && n_twins == 1 && N <= most_outputs) {
        for (; done + 2 <= run.n_pencils; done += 2) sweep_pencils<Number, N, 2, Half>(sweep, run, done);
    }
    for (; done < run.n_pencils; done += n_twins) sweep_pencils<Number, N, 1, Half>(sweep, run, done);
}

template <class Number, int... N>
void sweep_triangles(const LaneSweep<LanesOf<Number>>& sweep, const PencilRun& run,
                     std::integer_sequence<int, N...> /*lengths*/) {
    using Kernel = decltype(&sweep_triangle<Number, 1, Shape::lower>);
    static constexpr Kernel lower[] = {sweep_triangle<Number, N + 1, Shape::lower>...};
    static constexpr Kernel upper[] = {sweep_triangle<Number, N + 1, Shape::upper>...};
    (sweep.shape == Shape::lower ? lower : upper)[run.n_out - 1](sweep, run);
}

}  // namespace

template <class Number>
void lane_sweep(const LaneSweep<LanesOf<Number>>& sweep) {
    // Single precision serves few digits, and so low orders.
    constexpr int longest = std::is_same_v<Number, float> ? 14 : longest_triangle;
    for (int n = 0; n < sweep.pencils.n_runs; ++n) {
        const PencilRun& run = sweep.pencils.runs[n];
        if (sweep.shape != Shape::full && run.n_out <= longest) {
            sweep_triangles<Number>(sweep, run, std::make_integer_sequence<int, longest>{});
        } else {
            sweep_in_strips<Number>(sweep, run, std::make_integer_sequence<int, most_outputs>{});
        }
    }
}

template void lane_sweep(const LaneSweep<Lanes>&);
template void lane_sweep(const LaneSweep<SingleLanes>&);

}  // namespace greenleaf::internal::simd::GREENLEAF_ISA

// NOLINTEND(*-avoid-c-arrays)
