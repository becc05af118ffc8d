#include "simd/contraction.hpp"
#include "simd/kernels/wide.hpp"

// NOLINTBEGIN(*-avoid-c-arrays): accumulators must stay in registers, and std::array is shared inline code

namespace greenleaf::internal::simd::GREENLEAF_ISA {
namespace {

/// The most pairs of outputs whose sums fit in the registers, for two columns.
constexpr int most_pairs = width == 8 ? 7 : 3;

/// A register's width of one pencil. Two columns share the loads of the matrix.
struct Column {
    const Offset* in;
    const Offset* out;
    int part;
};

/// The `N` nodes from `first` on, and their mirror images.
template <int N>
void strip_to_nodes(const NodeSweep& sweep, const PencilRun& run, const Column* columns, int first) {
    Batch sums[2][2][N];  // of the even and of the odd polynomials
#pragma GCC unroll 32
    for (int n = 0; n < 4 * N; ++n) sums[n / (2 * N)][n / N % 2][n % N] = Batch(0.0);
    const auto add = [&](int j, int parity) {
        const double* row = opaque(sweep.matrix + j * NodeSweep::stride + first);
        const Batch values[2] = {load_part(sweep.in, columns[0].in[j], columns[0].part),
                                 load_part(sweep.in, columns[1].in[j], columns[1].part)};
#pragma GCC unroll 32
        for (int n = 0; n < 2 * N; ++n)
            sums[parity][n % 2][n / 2] = xsimd::fma(Batch(row[n / 2]), values[n % 2], sums[parity][n % 2][n / 2]);
    };
    for (int j = 0; j < run.n_in; j += 2) {
        add(j, 0);
        if (j + 1 < run.n_in) add(j + 1, 1);
    }
#pragma GCC unroll 32
    for (int n = 0; n < 2 * N; ++n) {
        const Column& column = columns[n / N];
        const Batch even = sweep.factor * sums[0][n / N][n % N];
        const Batch odd = sums[1][n / N][n % N];
        store_part(sweep.out, column.out[run.n_out - 1 - first - n % N], column.part,
                   xsimd::fma(Batch(-sweep.factor), odd, even));
        store_part(sweep.out, column.out[first + n % N], column.part, xsimd::fma(Batch(sweep.factor), odd, even));
    }
}

/// The `N` pairs of an even and an odd polynomial from the pair `first` on.
template <int N>
void strip_from_nodes(const NodeSweep& sweep, const PencilRun& run, const Column* columns, int first) {
    Batch sums[2][2 * N];
#pragma GCC unroll 32
    for (int n = 0; n < 4 * N; ++n) sums[n % 2][n / 2] = Batch(0.0);
    for (int j = 0; 2 * j < run.n_in; ++j) {
        const double* row = opaque(sweep.matrix + j * NodeSweep::stride + 2 * first);
#pragma GCC unroll 2
        for (int parity = 0; parity < 2; ++parity) {
            const auto folded = [&](const Column& column) {
                const Batch lower = load_part(sweep.in, column.in[j], column.part);
                const Batch upper = load_part(sweep.in, column.in[run.n_in - 1 - j], column.part);
                return parity == 0 ? lower + upper : lower - upper;
            };
            const Batch values[2] = {folded(columns[0]), folded(columns[1])};
#pragma GCC unroll 32
            for (int n = 0; n < 2 * N; ++n) {
                const int i = n / 2 * 2 + parity;
                sums[n % 2][i] = xsimd::fma(Batch(row[i]), values[n % 2], sums[n % 2][i]);
            }
        }
    }
#pragma GCC unroll 32
    for (int n = 0; n < 4 * N; ++n) {
        const Column& column = columns[n / (2 * N)];
        const int i = n % (2 * N);
        if (i < 2 * N - 1 || 2 * first + i < run.n_out)
            store_part(sweep.out, column.out[2 * first + i], column.part, sweep.factor * sums[n / (2 * N)][i]);
    }
}

template <int N>
[[gnu::flatten]] void sweep_node_strip(const NodeSweep& given, const PencilRun& given_run, int first) {
    const NodeSweep sweep = given;  // copies that no store can alias
    const PencilRun run = given_run;
    const auto column = [&](int n) {
        const int pencil = n / n_parts < run.n_pencils ? n / n_parts : run.n_pencils - 1;
        return Column{run.in + pencil * run.n_in, run.out + pencil * run.n_out, n % n_parts};
    };
    for (int n = 0; n < run.n_pencils * n_parts; n += 2) {
        const Column columns[2] = {column(n), column(n + 1)};
        sweep.to_nodes ? strip_to_nodes<N>(sweep, run, columns, first)
                       : strip_from_nodes<N>(sweep, run, columns, first);
    }
}

template <int... N>
void sweep_node_run(const NodeSweep& sweep, const PencilRun& run, std::integer_sequence<int, N...> /*lengths*/) {
    static constexpr decltype(&sweep_node_strip<1>) by_length[] = {sweep_node_strip<N + 1>...};
    const int n_pairs = (run.n_out + 1) / 2;
    int first = 0;
    for (int n_strips = (n_pairs - 1) / most_pairs + 1; n_strips > 0; --n_strips) {
        const int length = (n_pairs - first) / n_strips;
        by_length[length - 1](sweep, run, first);
        first += length;
    }
}

}  // namespace

void node_sweep(const NodeSweep& sweep) {
    for (int n = 0; n < sweep.pencils.n_runs; ++n)
        sweep_node_run(sweep, sweep.pencils.runs[n], std::make_integer_sequence<int, most_pairs>{});
}

}  // namespace greenleaf::internal::simd::GREENLEAF_ISA

// NOLINTEND(*-avoid-c-arrays)
