// A pencil's inputs stay in registers while its outputs are summed, one of each parity at a time.

#include "simd/contraction.hpp"
#include "simd/kernels/wide.hpp"

// NOLINTBEGIN(*-avoid-c-arrays): values must stay in registers, and std::array is shared inline code

namespace greenleaf::internal::simd::GREENLEAF_ISA {
namespace {

constexpr int longest_pencil = 30;

/// A register's width of a pencil with `N` inputs, and of its twin if there is room for that.
template <class Number, int N>
class Column {
public:
    using Part = xsimd::batch<Number>;

    /// The last pencil of a run may have to be its own twin.
    Column(const NodeSweep<LanesOf<Number>>& sweep, const PencilRun& run, int pencil, int part)
        : out_(sweep.out), at_(run.out + pencil * run.n_out), part_(part) {
        const bool has_twin = Entry<Number>::n_pencils > 1 && pencil + 1 < run.n_pencils;
        twin_ = has_twin ? at_ + run.n_out : at_;
        const Offset* in = run.in + pencil * N;
        const Offset* twin = has_twin ? in + N : in;
#pragma GCC unroll 32
        for (int j = 0; j < N; ++j) inputs_[j] = load_part<Number>(sweep.in, in[j], twin[j], part);
        if (sweep.factor != 1) {
#pragma GCC unroll 32
            for (Part& input : inputs_) input *= Part(static_cast<Number>(sweep.factor));
        }
    }

    void to_nodes(const Number* matrix, std::size_t n_nodes) const {
        for (std::size_t i = 0; 2 * i < n_nodes; ++i) {
            const Number* row = opaque(matrix + i);
            const Part even = sum<(N + 1) / 2>([&](int j) { return row[2 * j * node_stride]; }, 0, 2);
            const Part odd = sum<N / 2>([&](int j) { return row[(2 * j + 1) * node_stride]; }, 1, 2);
            write(n_nodes - 1 - i, even - odd);
            write(i, even + odd);
        }
    }

    /// The sum of a node's value and its image's takes the node's place, and their difference the image's.
    void from_nodes(const Number* matrix) {
#pragma GCC unroll 32
        for (int j = 0; j < N / 2; ++j) {
            const Part lower = inputs_[j];
            inputs_[j] = lower + inputs_[N - 1 - j];
            inputs_[N - 1 - j] = lower - inputs_[N - 1 - j];
        }
#pragma GCC unroll 1
        for (int i = 0; i < N; i += 2) {
            const Number* row = opaque(matrix + i);
            write(i, sum<(N + 1) / 2>([&](int j) { return row[j * node_stride]; }, 0, 1));
            if (N % 2 == 1 && i + 1 == N) break;
            write(i + 1, sum<N / 2>([&](int j) { return row[j * node_stride + 1]; }, N - 1, -1));
        }
    }

private:
    /// The sum over j of `weight(j)` times input `first + j * step`.
    template <int Count, class Weight>
    [[nodiscard]] Part sum(const Weight& weight, int first, int step) const {
        if constexpr (Count == 0) {
            return Part(Number{0});
        } else {
            Part total = Part(weight(0)) * inputs_[first];
#pragma GCC unroll 32
            for (int j = 1; j < Count; ++j) total = xsimd::fma(Part(weight(j)), inputs_[first + j * step], total);
            return total;
        }
    }

    void write(std::size_t i, Part value) const { store_part<Number>(out_, at_[i], twin_[i], part_, value); }

    LanesOf<Number>* out_;
    const Offset* at_;
    const Offset* twin_;
    int part_;
    Part inputs_[N];
};

template <class Number, int N, bool ToNodes>
[[gnu::flatten]] void sweep_node_run(const NodeSweep<LanesOf<Number>>& given, const PencilRun& given_run) {
    const auto sweep = given;  // copies that no store can alias
    const PencilRun run = given_run;
    for (int pencil = 0; pencil < run.n_pencils; pencil += Entry<Number>::n_pencils) {
#pragma GCC unroll 1
        for (int part = 0; part < Entry<Number>::n_parts; ++part) {
            Column<Number, N> column(sweep, run, pencil, part);
            if constexpr (ToNodes) {
                column.to_nodes(sweep.matrix, run.n_out);
            } else {
                column.from_nodes(sweep.matrix);
            }
        }
    }
}

template <class Number, int... N>
void sweep_node_runs(const NodeSweep<LanesOf<Number>>& sweep, std::integer_sequence<int, N...> /*lengths*/) {
    using Kernel = decltype(&sweep_node_run<Number, 1, true>);
    static constexpr Kernel to_nodes[] = {sweep_node_run<Number, N + 1, true>...};
    static constexpr Kernel from_nodes[] = {sweep_node_run<Number, N + 1, false>...};
    for (const PencilRun* run = sweep.pencils.runs; run != sweep.pencils.runs + sweep.pencils.n_runs; ++run)
        (sweep.to_nodes ? to_nodes : from_nodes)[run->n_in - 1](sweep, *run);
}

}  // namespace

template <class Number>
void node_sweep(const NodeSweep<LanesOf<Number>>& sweep) {
    sweep_node_runs(sweep, std::make_integer_sequence<int, longest_pencil>{});
}

template void node_sweep(const NodeSweep<Lanes>&);
template void node_sweep(const NodeSweep<SingleLanes>&);

}  // namespace greenleaf::internal::simd::GREENLEAF_ISA

// NOLINTEND(*-avoid-c-arrays)
