// The kernels that go entry by entry, and one instruction set's table.

#include "simd/contraction.hpp"

#include "simd/kernels/wide.hpp"

namespace greenleaf::internal::simd::GREENLEAF_ISA {
namespace {

[[gnu::flatten]] void add_scaled(Lanes* to, double factor, const Lanes* from, std::size_t n) {
    for (std::size_t m = 0; m < n; ++m) store(to + m, 0, fma(Wide::all(factor), load(from + m), load(to + m)));
}

template <bool Accumulate>
[[gnu::flatten]] void multiply(Lanes* to, double factor, const Lanes* first, const Lanes* second, std::size_t n) {
    for (std::size_t m = 0; m < n; ++m) {
        const Wide scaled = Wide::all(factor) * load(first + m);
        store(to + m, 0, Accumulate ? fma(scaled, load(second + m), load(to + m)) : scaled * load(second + m));
    }
}

template <bool Accumulate>
void multiply(SingleLanes* to, double factor, const SingleLanes* first, const SingleLanes* second, std::size_t n) {
    using Part = float __attribute__((vector_size(width < 4 ? 16 : 32), may_alias));
    auto* parts = reinterpret_cast<Part*>(to);
    for (std::size_t p = 0; p < n * sizeof(SingleLanes) / sizeof(Part); ++p) {
        const Part product = static_cast<float>(factor) * reinterpret_cast<const Part*>(first)[p] *
                             reinterpret_cast<const Part*>(second)[p];
        parts[p] = Accumulate ? parts[p] + product : product;
    }
}

[[gnu::flatten]] void add_by_lane(Lanes* to, const Lanes& factors, const Lanes* from, std::size_t n) {
    const Wide own = load(&factors);
    for (std::size_t m = 0; m < n; ++m) store(to + m, 0, fma(own, load(from + m), load(to + m)));
}

/// The even lanes of both, each added to the odd one beside it.
template <int... Lane>
Batch add_neighbours(Batch first, Batch second, std::integer_sequence<int, Lane...> /*lanes*/) {
    return __builtin_shufflevector(first.data, second.data, (2 * Lane)...) +
           __builtin_shufflevector(first.data, second.data, (2 * Lane + 1)...);
}

/// The sums of each `N` neighbours among `N` registers.
template <int N>
Batch sums_of(const double* values) {
    if constexpr (N == 1) {
        return Batch::load_aligned(values);
    } else {
        return add_neighbours(sums_of<N / 2>(values), sums_of<N / 2>(values + N / 2 * width), EachLane{});
    }
}

[[gnu::flatten]] void sum_lanes(double* to, const Lanes* from, std::size_t n) {
    std::size_t m = 0;
    for (; m + width <= n; m += width)
        sums_of<n_lanes>(reinterpret_cast<const double*>(from + m)).store_unaligned(to + m);
    for (; m < n; ++m) {
        const auto& lane = from[m].lane;
        to[m] = ((lane[0] + lane[1]) + (lane[2] + lane[3])) + ((lane[4] + lane[5]) + (lane[6] + lane[7]));
    }
}

[[gnu::flatten]] void sum_products(const Lanes* first, const Lanes* second, std::size_t n, Lanes& sums) {
    constexpr std::size_t n_chains = width == 2 ? 2 : 4;  // to hide the latency
    Wide chains[n_chains];                                // NOLINT(*-avoid-c-arrays): std::array is shared inline code
#pragma GCC unroll 4
    for (Wide& chain : chains) chain = Wide::all(0);
    std::size_t m = 0;
    for (; m + n_chains <= n; m += n_chains) {
#pragma GCC unroll 4
        for (std::size_t c = 0; c < n_chains; ++c)
            chains[c] = fma(load(first + m + c), load(second + m + c), chains[c]);
    }
    for (; m < n; ++m) chains[0] = fma(load(first + m), load(second + m), chains[0]);
#pragma GCC unroll 4
    for (std::size_t c = 1; c < n_chains; ++c) chains[0] = chains[0] + chains[c];
    store(&sums, 0, chains[0]);
}

template <class Numbers>
[[gnu::flatten]] void sum_squares_from(const Numbers* entries, const std::size_t* starts, int n, Lanes* sums) {
    Wide even = Wide::all(0);
    Wide odd = Wide::all(0);
    for (int k = n - 1; k >= 0; --k) {
        std::size_t m = starts[k];
        for (; m + 2 <= starts[k + 1]; m += 2) {
            even = fma(load(entries + m), load(entries + m), even);
            odd = fma(load(entries + m + 1), load(entries + m + 1), odd);
        }
        if (m < starts[k + 1]) even = fma(load(entries + m), load(entries + m), even);
        store(sums + k, 0, even + odd);
    }
}

[[gnu::flatten]] void evaluate(const LanePoints& points) {
    Lanes factors[3][LanePoints::highest_order];  // NOLINT(*-avoid-c-arrays): std::array is shared inline code
    for (int axis = 0; axis < 3; ++axis) {
        Wide below = Wide::all(0);
        Wide here = Wide::all(1);
        for (int n = 0; n < points.order; ++n) {
            store(&factors[axis][n], 0, here);
            const Wide next = (load(points.places + axis) * here - below) * Wide::all(1 / points.links[n + 1]);
            below = Wide::all(points.links[n + 1]) * here;
            here = next;
        }
    }
    Wide sum = Wide::all(0);
    for (std::size_t m = points.n_modes; m-- > 0;) {
        const std::uint8_t* degrees = points.degrees + 3 * m;
        sum = sum + load(points.block + m) * load(&factors[0][degrees[0]]) *
                        (load(&factors[1][degrees[1]]) * load(&factors[2][degrees[2]]));
    }
    store(points.values, 0, sum);
}

[[gnu::flatten]] void copy_scaled(Lanes* to, double factor, const Lanes* from, std::size_t n) {
    for (std::size_t m = 0; m < n; ++m) store(to + m, 0, Wide::all(factor) * load(from + m));
}

template <class Numbers>
[[gnu::flatten]] void find_heights(const Numbers* entries, std::size_t n, Lanes& heights) {
    Wide largest = Wide::all(0);
    const auto larger = [](Batch first, Batch second) {
        return Batch(first.data > second.data ? first.data : second.data);
    };
    for (std::size_t m = 0; m < n; m += 2) {
        const Wide own = load(entries + m);
        const Wide next = load(entries + (m + 1 < n ? m + 1 : m));
        largest = Wide::of(
            [&](int p) { return larger(larger(xsimd::abs(own.part[p]), xsimd::abs(next.part[p])), largest.part[p]); });
    }
    store(&heights, 0, largest);
}

/// The three recursions share a pass, in which their latencies overlap.
[[gnu::flatten]] void recur(Lanes* entries, std::size_t n, double gain, const double* poles) {
    const auto pass = [=, a = Wide::all(poles[0]), b = Wide::all(poles[1]), c = Wide::all(poles[2])](bool upwards) {
        const Wide factor = Wide::all(upwards ? gain : 1);
        Wide first = Wide::all(0);
        Wide second = first;
        Wide third = first;
        for (std::size_t m = 0; m < n; ++m) {
            Lanes* entry = entries + (upwards ? m : n - 1 - m);
            first = fma(a, first, factor * load(entry));
            second = fma(b, second, first);
            store(entry, 0, third = fma(c, third, second));
        }
    };
    pass(true);
    pass(false);
}

[[gnu::flatten]] double saturate(std::size_t n_rounds) {
    constexpr int n_chains = 12;  // more than the latency times the number of units on any current core
    Batch chains[n_chains];       // NOLINT(*-avoid-c-arrays): std::array is shared inline code
#pragma GCC unroll 32
    for (int i = 0; i < n_chains; ++i) chains[i] = Batch(static_cast<double>(n_rounds + i));
    for (std::size_t round = 0; round < n_rounds; ++round) {
#pragma GCC unroll 32
        for (Batch& chain : chains) chain = xsimd::fma(chain, Batch(0.5), Batch(0.25));
    }
    Batch total(0.0);
#pragma GCC unroll 32
    for (const Batch& chain : chains) total += chain;
    Lanes result{};
    store_part(&result, 0, 0, 0, total);
    return result.lane[0] > 0 ? 2.0 * width * n_chains * static_cast<double>(n_rounds) : 0;
}

}  // namespace

extern const Conversions conversions;

template <class Number>
void band_sweep(const BandSweep<LanesOf<Number>>& sweep);
template <class Number>
void lane_sweep(const LaneSweep<LanesOf<Number>>& sweep);
template <class Number>
void node_sweep(const NodeSweep<LanesOf<Number>>& sweep);
template <class Number>
void spread(const Spread<LanesOf<Number>>& spread);
void even_sweep(const EvenSweep& sweep);
void sum_rows(const RowSums& sums);
void add_gaussian(const GaussianPatch& patch);
void evaluate_box(const BoxPoints& box);
void add_moments(const LaneMoments& moments);
void add_pairs(const NearPairs& pairs);
void find_ends(const PencilEnds& ends, const Lanes* block);
void differentiate(const PencilEnds& steps, const Lanes* in, double factor, Lanes* out);

template <class Numbers>
constexpr EntryKernels<Numbers> entry_kernels = {band_sweep,      lane_sweep,     node_sweep,       spread,
                                                 multiply<false>, multiply<true>, sum_squares_from, find_heights};

extern const ContractionKernels contractions;
constinit const ContractionKernels contractions = {entry_kernels<Lanes>,
                                                   entry_kernels<SingleLanes>,
                                                   conversions,
                                                   even_sweep,
                                                   sum_rows,
                                                   add_gaussian,
                                                   evaluate,
                                                   evaluate_box,
                                                   add_moments,
                                                   add_pairs,
                                                   add_scaled,
                                                   add_by_lane,
                                                   sum_lanes,
                                                   sum_products,
                                                   copy_scaled,
                                                   recur,
                                                   find_ends,
                                                   differentiate,
                                                   saturate};

}  // namespace greenleaf::internal::simd::GREENLEAF_ISA
