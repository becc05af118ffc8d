// Compiled once per instruction set. All is in an unnamed namespace or inlined into it, because the linker would
// merge a shared inline function across the sets.

#include "simd/contraction.hpp"

#include <utility>
#include <xsimd/xsimd.hpp>

// NOLINTBEGIN(*-avoid-c-arrays): accumulators must stay in registers, and std::array is shared inline code

namespace greenleaf::detail::GREENLEAF_ISA {
namespace {

using Batch = xsimd::batch<double>;
constexpr int width = static_cast<int>(Batch::size);

/// The accumulators of a tile, its operands and one matrix entry must fit in the registers.
constexpr int n_registers = width == 8 ? 32 : 16;
#ifdef GREENLEAF_SHORT_TILES
constexpr int longest_tile = 4;  // a sanitizer takes a quarter of an hour to instrument all the unrolled lengths
#else
constexpr int longest_tile = width == 8 ? 20 : width == 4 ? 12 : 6;
#endif
constexpr int pencils_per_tile(int n_out) {
    const int fitting = (n_registers - 2) / (n_out + 3);
    return fitting < 1 ? 1 : fitting > 3 ? 3 : fitting;
}

Batch load(const double* base, std::uint32_t offset) {
    return Batch::load_aligned(reinterpret_cast<const double*>(reinterpret_cast<const char*>(base) + offset));
}

void store(double* base, std::uint32_t offset, Batch value) {
    value.store_aligned(reinterpret_cast<double*>(reinterpret_cast<char*>(base) + offset));
}

/// The boxes that straddle two blocks along the axis whose lanes lie `Step` apart: the lower block's upper half,
/// then the upper block's lower half. xsimd 8 has no shuffle of two registers.
template <int Step, int... Lane>
Batch straddle(Batch lower, Batch upper, std::integer_sequence<int, Lane...> /*lanes*/) {
    return __builtin_shufflevector(lower.data, upper.data, ((Lane & Step) != 0 ? width + Lane - Step : Lane + Step)...);
}

template <int Step>
Batch straddle(Batch lower, Batch upper) {
    return straddle<Step>(lower, upper, std::make_integer_sequence<int, width>{});
}

/// `N` outputs from `first` on, of `R` pencils, in the `width` lanes from `slice` on.
struct Tile {
    const std::uint32_t* in;
    const std::uint32_t* out;
    int n_in;
    int n_out;
    int first;
    int slice;
};

/// `Step` is the distance between the lanes of neighbours along the axis, or 0 if they lie in different registers.
template <int N, int R, int Step>
class BandTile {
public:
    [[gnu::flatten]] static void run(const BandSweep& sweep, const Tile& tile) {
        BandTile self(sweep, tile);
        sweep.band > 0 ? self.add_nearest<true>() : self.add_nearest<false>();
        for (int shift = 2; shift <= sweep.band; ++shift) self.add_far(shift);
        self.write();
    }

private:
    BandTile(const BandSweep& sweep, const Tile& tile) : sweep_(sweep), tile_(tile) {
#pragma GCC unroll 32
        for (int n = 0; n < R * N; ++n) sums_[n / N][n % N] = Batch(0.0);
    }

    [[nodiscard]] const double* input(int offset) const { return sweep_.in[offset]->lane + tile_.slice; }

    /// With `Step` 0, the register of boxes that straddle the inputs `offset` and `offset + 1`.
    [[nodiscard]] const double* between(int offset) const {
        const int step = 1 << sweep_.axis;
        return (tile_.slice & step) != 0 ? input(offset + 1) - step : input(offset) + step;
    }

    [[nodiscard]] const double* block(int shift) const {
        return sweep_.blocks + static_cast<std::ptrdiff_t>(shift) * sweep_.stride * sweep_.stride + tile_.first;
    }

    /// Calls `step(j, flip)` for each input, with `flip` 0 if F(0) takes j to the even outputs and 1 if to the odd.
    template <class Body>
    void for_each_input(const Body& step) const {
        int j = 0;
        if (sweep_.odd) step(j++, std::integral_constant<int, 1>{});
        while (j < tile_.n_in) {
            step(j++, std::integral_constant<int, 0>{});
            if (j == tile_.n_in) break;
            step(j++, std::integral_constant<int, 1>{});
        }
    }

    /// Adds `operands` times every second entry of `column`, from `From` on.
    template <int From>
    void add_half(const double* column, const Batch (&operands)[R]) {
#pragma GCC unroll 32
        for (int i = From; i < N; i += 2) {
            const Batch entry(column[i]);
#pragma GCC unroll 4
            for (int r = 0; r < R; ++r) sums_[r][i] = xsimd::fma(entry, operands[r], sums_[r][i]);
        }
    }

    template <int Flip>
    void add_pair(const double* column, const Batch (&below)[R], const Batch (&above)[R]) {
        Batch sums[R];
        Batch differences[R];
#pragma GCC unroll 4
        for (int r = 0; r < R; ++r) {
            sums[r] = below[r] + above[r];
            differences[r] = below[r] - above[r];
        }
        add_half<Flip>(column, sums);
        add_half<1 - Flip>(column, differences);
    }

    void load_all(const double* base, int j, Batch (&values)[R]) const {
#pragma GCC unroll 4
        for (int r = 0; r < R; ++r) values[r] = load(base, tile_.in[r * tile_.n_in + j]);
    }

    /// Replaces `lower` by the boxes that straddle it and `upper`.
    static void straddle_all(Batch (&lower)[R], const Batch (&upper)[R]) {
#pragma GCC unroll 4
        for (int r = 0; r < R; ++r) lower[r] = straddle<Step>(lower[r], upper[r]);
    }

    /// Shift 0 and, with `Next`, shift 1, which share their loads.
    template <bool Next>
    void add_nearest() {
        const double* centre = block(0);
        const double* next = block(1);
        const double* lower = input(-1);
        const double* upper = input(0);
        const double* own = Step == 0 ? between(-1) : nullptr;
        const int stride = sweep_.stride;
        for_each_input([&](int j, auto flip) {
            Batch below[R];
            Batch above[R];
            if constexpr (Next || Step != 0) {
                load_all(lower, j, below);
                load_all(upper, j, above);
            }
            if constexpr (Next) add_pair<flip>(next + j * stride, below, above);
            if constexpr (Step == 0) {
                load_all(own, j, below);
            } else {
                straddle_all(below, above);
            }
            add_half<flip>(centre + j * stride, below);
        });
    }

    void add_far(int shift) {
        const int reach = shift / 2;
        const bool whole = shift % 2 == 1;
        const double* matrix = block(shift);
        const double* lower = whole || Step != 0 ? input(-1 - reach) : between(-1 - reach);
        const double* upper = whole ? input(reach) : Step != 0 ? input(reach - 1) : between(reach - 1);
        const double* after_lower = input(-reach);
        const double* after_upper = input(reach);
        const int stride = sweep_.stride;
        for_each_input([&](int j, auto flip) {
            Batch below[R];
            Batch above[R];
            load_all(lower, j, below);
            load_all(upper, j, above);
            if constexpr (Step != 0) {
                if (!whole) {
                    Batch after[R];
                    load_all(after_lower, j, after);
                    straddle_all(below, after);
                    load_all(after_upper, j, after);
                    straddle_all(above, after);
                }
            }
            add_pair<flip>(matrix + j * stride, below, above);
        });
    }

    void write() const {
        double* out = sweep_.out->lane + tile_.slice;
        const std::uint32_t* offsets = tile_.out + tile_.first;
        const int n_out = tile_.n_out;
        const Batch weight(sweep_.weight);
        if (sweep_.accumulate) {
#pragma GCC unroll 32
            for (int n = 0; n < R * N; ++n) {
                const std::uint32_t at = offsets[n / N * n_out + n % N];
                store(out, at, xsimd::fma(weight, sums_[n / N][n % N], load(out, at)));
            }
        } else {
            Batch squares[2] = {load(sweep_.squares->lane + tile_.slice, 0), Batch(0.0)};
#pragma GCC unroll 32
            for (int n = 0; n < R * N; ++n) {
                const Batch value = sums_[n / N][n % N];
                store(out, offsets[n / N * n_out + n % N], value);
                squares[n % 2] = xsimd::fma(value, value, squares[n % 2]);
            }
            store(sweep_.squares->lane + tile_.slice, 0, squares[0] + squares[1]);
        }
    }

    const BandSweep& sweep_;
    const Tile& tile_;
    Batch sums_[R][N];
};

template <int N, int R>
struct LaneTile {
    [[gnu::flatten]] static void run(const LaneSweep& sweep, const Tile& tile) {
        Batch sums[R][N];
#pragma GCC unroll 32
        for (int n = 0; n < R * N; ++n) sums[n / N][n % N] = Batch(0.0);
        const double* in = sweep.in->lane + tile.slice;
        const Lanes* column = sweep.matrix + tile.first;
        for (int j = 0; j < tile.n_in; ++j, column += sweep.stride) {
            Batch values[R];
#pragma GCC unroll 4
            for (int r = 0; r < R; ++r) values[r] = load(in, tile.in[r * tile.n_in + j]);
#pragma GCC unroll 32
            for (int i = 0; i < N; ++i) {
                const Batch entry = Batch::load_aligned(column[i].lane + tile.slice);
#pragma GCC unroll 4
                for (int r = 0; r < R; ++r) sums[r][i] = xsimd::fma(entry, values[r], sums[r][i]);
            }
        }
        double* out = sweep.out->lane + tile.slice;
        const std::uint32_t* offsets = tile.out + tile.first;
        const int n_out = tile.n_out;
#pragma GCC unroll 32
        for (int n = 0; n < R * N; ++n) store(out, offsets[n / N * n_out + n % N], sums[n / N][n % N]);
    }
};

/// A block's pencils are scattered, which the processor's own prefetcher cannot follow.
void prefetch(const Lanes* block, const std::uint32_t* offsets, int count) {
#pragma GCC unroll 4
    for (int n = 0; n < count; ++n)
        __builtin_prefetch(reinterpret_cast<const char*>(block) + offsets[offsets_ahead + n]);
}

void prefetch(const BandSweep& sweep, const Tile& tile, int n_pencils) {
    for (int n = 0; n < sweep.n_cold; ++n) prefetch(sweep.cold[n], tile.in, n_pencils * tile.n_in);
    if (sweep.n_cold > 0) prefetch(sweep.out, tile.out, n_pencils * tile.n_out);
}

void prefetch(const LaneSweep& /*sweep*/, const Tile& /*tile*/, int /*n_pencils*/) {}

/// `N` outputs from `first` on, of all pencils of `run`, in all lanes.
template <class Sweep, template <int, int> class Kernel, int N>
void sweep_outputs(const Sweep& sweep, const PencilRun& run, int first) {
    constexpr int together = pencils_per_tile(N);
    Tile tile{run.in, run.out, run.n_in, run.n_out, first, 0};
    for (int left = run.n_pencils; left > 0;) {
        const int count = left >= together ? together : 1;
        if (first == 0) prefetch(sweep, tile, count);
        for (tile.slice = 0; tile.slice < n_lanes; tile.slice += width) {
            count == together ? Kernel<N, together>::run(sweep, tile) : Kernel<N, 1>::run(sweep, tile);
        }
        tile.in += static_cast<std::ptrdiff_t>(count) * run.n_in;
        tile.out += static_cast<std::ptrdiff_t>(count) * run.n_out;
        left -= count;
    }
}

template <class Sweep, template <int, int> class Kernel, int... N>
void sweep_runs(const Sweep& sweep, std::integer_sequence<int, N...> /*lengths*/) {
    static constexpr void (*by_length[])(const Sweep&, const PencilRun&,
                                         int) = {sweep_outputs<Sweep, Kernel, N + 1>...};
    for (int n = 0; n < sweep.pencils.n_runs; ++n) {
        const PencilRun& run = sweep.pencils.runs[n];
        // Long pencils are cut evenly, at even outputs so that the checkerboard keeps its phase.
        const int n_pieces = (run.n_out + longest_tile - 1) / longest_tile;
        const int piece = n_pieces == 1 ? run.n_out : 2 * ((run.n_out + 2 * n_pieces - 1) / (2 * n_pieces));
        for (int first = 0; first < run.n_out; first += piece) {
            const int length = run.n_out - first < piece ? run.n_out - first : piece;
            by_length[length - 1](sweep, run, first);
        }
    }
}

template <int Step>
struct Along {
    template <int N, int R>
    using Kernel = BandTile<N, R, (Step < width ? Step : 0)>;

    static void sweep(const BandSweep& work) {
        sweep_runs<BandSweep, Kernel>(work, std::make_integer_sequence<int, longest_tile>{});
    }
};

void band_sweep(const BandSweep& sweep) {
    static constexpr void (*by_axis[])(const BandSweep&) = {Along<1>::sweep, Along<2>::sweep, Along<4>::sweep};
    by_axis[sweep.axis](sweep);
}

void lane_sweep(const LaneSweep& sweep) {
    sweep_runs<LaneSweep, LaneTile>(sweep, std::make_integer_sequence<int, longest_tile>{});
}

[[gnu::flatten]] void add_scaled(Lanes* to, double factor, const Lanes* from, std::size_t n) {
    for (std::size_t m = 0; m < n; ++m) {
        for (int slice = 0; slice < n_lanes; slice += width) {
            double* sum = to[m].lane + slice;
            store(sum, 0, xsimd::fma(Batch(factor), load(from[m].lane + slice, 0), load(sum, 0)));
        }
    }
}

[[gnu::flatten]] void sum_squares(const Lanes* entries, std::size_t n, Lanes& sums) {
    for (int slice = 0; slice < n_lanes; slice += width) {
        // Two chains, which take turns, hide half the latency.
        Batch sum(0.0);
        Batch other(0.0);
        for (std::size_t m = 0; m < n; ++m) {
            const Batch entry = load(entries[m].lane + slice, 0);
            const Batch next = xsimd::fma(entry, entry, sum);
            sum = other;
            other = next;
        }
        store(sums.lane + slice, 0, sum + other);
    }
}

[[gnu::flatten]] void spread(Lanes* to, const Lanes* from, int lane, const Lanes& mask, std::size_t n) {
    for (std::size_t m = 0; m < n; ++m) {
        const Batch value(from[m].lane[lane]);
        for (int slice = 0; slice < n_lanes; slice += width) {
            store(to[m].lane + slice, 0, value * load(mask.lane + slice, 0));
        }
    }
}

[[gnu::flatten]] double saturate(std::size_t n_rounds) {
    constexpr int n_chains = 12;  // more than the latency times the number of units on any current core
    Batch chains[n_chains];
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
    store(result.lane, 0, total);
    return result.lane[0] > 0 ? 2.0 * width * n_chains * static_cast<double>(n_rounds) : 0;
}

}  // namespace

extern const ContractionKernels contractions;
const ContractionKernels contractions = {band_sweep, lane_sweep, add_scaled, sum_squares, spread, saturate};

}  // namespace greenleaf::detail::GREENLEAF_ISA

// NOLINTEND(*-avoid-c-arrays)
