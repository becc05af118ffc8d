#pragma once

#include <type_traits>

#include "simd/contraction.hpp"
#include "simd/kernels/wide.hpp"

// NOLINTBEGIN(*-avoid-c-arrays): accumulators must stay in registers, and std::array is shared inline code

namespace greenleaf::internal::simd::GREENLEAF_ISA {

/// Takes the boxes that straddle two blocks along the axis whose lanes lie `Step` apart: the lower block's upper half,
/// then the upper block's lower half. xsimd 8 has no shuffle of two registers.
template <int Step>
class Straddler {
public:
    explicit Straddler(int /*axis*/) {}

    template <class Part>
    [[nodiscard]] Part part(const Part* lower, const Part* upper, int p) const {
        if constexpr (Step < width) {
            return shuffled(lower[p], upper[p], std::make_integer_sequence<int, Part::size>{});
        } else {
            return ((p & (Step / width)) != 0 ? upper : lower)[p ^ (Step / width)];
        }
    }

private:
    template <class Part, int... Lane>
    static Part shuffled(Part lower, Part upper, std::integer_sequence<int, Lane...> /*lanes*/) {
        constexpr int size = Part::size;
        constexpr int step = Step * size / width;
        return __builtin_shufflevector(lower.data, upper.data,
                                       ((Lane & step) != 0 ? size + Lane - step : Lane + step)...);
    }
};

#ifdef __AVX512F__
/// One instruction serves every axis, and so one set of strips does.
template <>
class Straddler<0> {
public:
    explicit Straddler(int axis) : sources_(_mm512_loadu_si512(sources_along[axis])) {}

    template <class Part>
    [[nodiscard]] Part part(const Part* lower, const Part* upper, int p) const {
        return __builtin_bit_cast(typename Part::register_type,
                                  _mm512_permutex2var_pd(bits_of(lower[p]), sources_, bits_of(upper[p])));
    }

private:
    static constexpr std::int64_t sources_along[3][n_lanes] = {
        {1, 8, 3, 10, 5, 12, 7, 14}, {2, 3, 8, 9, 6, 7, 12, 13}, {4, 5, 6, 7, 8, 9, 10, 11}};
    __m512i sources_;
};
#endif

/// The sums of a band sweep that fit in the registers: `N` outputs, `Gap` apart, of each of `R` pencils. With a gap of
/// 2 the outputs have one parity, so each input gives either a sum or a difference and no arithmetic is repeated.
template <bool Paired, int Step, int Gap, int N, int R>
class BandStrip {
public:
    /// `in` and `out` are the first pencil's offsets, and `first` is its first output.
    [[gnu::flatten]] static void run(const BandSweep& sweep, const Offset* in, const Offset* out, std::size_t n_in,
                                     std::size_t n_out, std::size_t first) {
        BandStrip self(sweep, in, n_in, first);
        if (sweep.band > 0) [[likely]] {
            self.add_nearest<true>();
        } else {
            self.add_nearest<false>();
        }
        if (sweep.band > 1) [[unlikely]] {
            for (int shift = 2; shift <= sweep.band; ++shift) self.add_far(shift);
        }
        if (sweep.cold) self.prefetch_outputs(out + first, n_out);
        sweep.accumulate ? self.add_to_output(out + first, n_out) : self.write(out + first, n_out);
    }

private:
    using Value = Entry<Paired>;

    /// Whether the registers beside the sums are too few to keep an input's two blocks while they are in use.
    static constexpr bool crowded = (R * N + 3 * R) * n_parts >= (width == 8 ? 32 : 16);

    BandStrip(const BandSweep& sweep, const Offset* in, std::size_t n_in, std::size_t first)
        : sweep_(sweep), in_(in), n_in_(n_in), first_(first), straddler_(sweep.axis) {
#pragma GCC unroll 32
        for (int n = 0; n < R * N; ++n) sums_[n / N][n % N] = Value::all(0);
    }

    [[nodiscard]] Value straddle(const Value& lower, const Value& upper) const {
        return Value::of([&](int p) { return straddler_.part(lower.part, upper.part, p); });
    }

    static Wide in_doubles(const Value& sum) {
        if constexpr (Paired) {
            return Wide::of([&](int p) { return sum_of_pairs(sum.part[p], EachLane{}); });
        } else {
            return sum;
        }
    }

    /// Makes the compiler load from `block` again, where it would spill sums to keep what it has loaded.
    static void forget([[maybe_unused]] const Lanes*& block) {
        if constexpr (crowded) asm volatile("" : "+r"(block));
    }

    /// Calls `step(at, column, flip)` for each input j. `at` points to its offset in the first pencil and `column` to
    /// F(shift)[first][j]; `flip` is 0 if F(0) takes j to outputs of the first one's parity, and 1 if to the others.
    template <class Body>
    void for_each_input(int shift, const Body& step) const {
        const std::size_t stride = 2 * sweep_.stride;
        const double* column = sweep_.matrices + shift / 2 * stride * sweep_.stride + 2 * first_ + shift % 2;
        const Offset* at = in_;
        const Offset* end = at + n_in_;
        const auto next = [&](auto flip) {
            at = opaque(at);
            column = opaque(column);
            step(at, column, flip);
            column += stride;
            return ++at != end;
        };
        constexpr std::integral_constant<int, 0> straight;
        constexpr std::integral_constant<int, 1> flipped;
        if ((first_ % 2 == 1) != sweep_.odd && !next(flipped)) return;
        while (next(straight) && next(flipped)) {
        }
    }

    /// Adds `operand(r)` times `column` to pencil r's outputs of one parity, counted from the first.
    template <int Parity, class Operand>
    void add(const double* column, const Operand& operand) {
        if constexpr (Parity == 0 || (Gap == 1 && N > 1)) {
            Value operands[R];
#pragma GCC unroll 4
            for (int r = 0; r < R; ++r) operands[r] = operand(r);
#pragma GCC unroll 32
            for (int i = Parity; i < N; i += 2 / Gap) {
                const Value entry = Value::all(column[2 * Gap * i]);
#pragma GCC unroll 4
                for (int r = 0; r < R; ++r) sums_[r][i] = fma(entry, operands[r], sums_[r][i]);
            }
        }
    }

    /// The shifts l and -l, which read `below(r)` and `above(r)`.
    template <int Flip, class Below, class Above>
    void add_pair(const double* column, const Below& below, const Above& above) {
        Value sums[R];
        Value differences[R];
#pragma GCC unroll 4
        for (int r = 0; r < R; ++r) {
            sums[r] = below(r) + above(r);
            differences[r] = below(r) - above(r);
        }
        add<Flip>(column, [&](int r) { return sums[r]; });
        add<1 - Flip>(column, [&](int r) { return differences[r]; });
    }

    /// A block's pencils are scattered, which the processor's own prefetcher cannot follow.
    [[gnu::always_inline]] static void prefetch(const Lanes* block, const Offset* at) {
        __builtin_prefetch(reinterpret_cast<const char*>(block) + at[offsets_ahead]);
    }

    [[gnu::always_inline]] void prefetch_inputs(const Lanes* block, const Offset* at) const {
#pragma GCC unroll 4
        for (int r = 0; r < R; ++r) prefetch(block, at + r * n_in_);
    }

    [[gnu::always_inline]] void prefetch_outputs(const Offset* offsets, std::size_t n_out) const {
#pragma GCC unroll 4
        for (int r = 0; r < R; ++r) {
            const Offset* at = opaque(offsets + r * n_out);
#pragma GCC unroll 32
            for (int i = 0; i < N; ++i) prefetch(sweep_.out, at + Gap * i);
        }
    }

    /// Shift 0 and, with `Next`, shift 1, which read the same two blocks.
    template <bool Next>
    void add_nearest() {
        const Lanes* lower = sweep_.in[-1];
        const Lanes* upper = sweep_.in[0];
        const bool cold = sweep_.cold;
        for_each_input(0, [&](const Offset* at, const double* column, auto flip) {
            const auto below = [&](int r) { return load<Paired>(lower, at[r * n_in_]); };
            const auto above = [&](int r) { return load<Paired>(upper, at[r * n_in_]); };
            if (cold) {
                // A strip of one parity shares its inputs with that of the other.
                if (Gap == 1 || flip == 0) prefetch_inputs(lower, at);
                if (Gap == 1 || flip == 1) prefetch_inputs(upper, at);
            }
            if constexpr (Next) add_pair<flip>(column + 1, below, above);
            forget(lower);
            forget(upper);
            add<flip>(column, [&](int r) { return straddle(below(r), above(r)); });
        });
    }

    void add_far(int shift) {
        const int reach = shift / 2;
        const Lanes* lowest = sweep_.in[-1 - reach];
        const Lanes* highest = sweep_.in[reach];
        if (shift % 2 == 1) {
            return for_each_input(shift, [&](const Offset* at, const double* column, auto flip) {
                const auto below = [&](int r) { return load<Paired>(lowest, at[r * n_in_]); };
                const auto above = [&](int r) { return load<Paired>(highest, at[r * n_in_]); };
                add_pair<flip>(column, below, above);
            });
        }
        const Lanes* lower = sweep_.in[-reach];
        const Lanes* upper = sweep_.in[reach - 1];
        for_each_input(shift, [&](const Offset* at, const double* column, auto flip) {
            const auto between = [&](const Lanes* first, const Lanes* second, int r) {
                return straddle(load<Paired>(first, at[r * n_in_]), load<Paired>(second, at[r * n_in_]));
            };
            const auto below = [&](int r) { return between(lowest, lower, r); };
            const auto above = [&](int r) { return between(upper, highest, r); };
            add_pair<flip>(column, below, above);
        });
    }

    void add_to_output(const Offset* offsets, std::size_t n_out) const {
        Lanes* out = sweep_.out;
        const Wide weight = Wide::all(sweep_.weight);
#pragma GCC unroll 4
        for (int r = 0; r < R; ++r) {
            const Offset* at = opaque(offsets + r * n_out);
#pragma GCC unroll 32
            for (int i = 0; i < N; ++i) {
                store(out, at[Gap * i], fma(weight, in_doubles(sums_[r][i]), load(out, at[Gap * i])));
            }
        }
    }

    void write(const Offset* offsets, std::size_t n_out) const {
        Lanes* out = sweep_.out;
        Lanes* total = sweep_.squares;
        Value squares[2] = {Value::all(0), Value::all(0)};  // two chains hide half the latency
#pragma GCC unroll 4
        for (int r = 0; r < R; ++r) {
            const Offset* at = opaque(offsets + r * n_out);
#pragma GCC unroll 32
            for (int i = 0; i < N; ++i) {
                store(out, at[Gap * i], sums_[r][i]);
                Value& square = squares[n_parts == 1 ? i % 2 : 0];
                square = fma(sums_[r][i], sums_[r][i], square);
            }
        }
        store(total, 0, load<Paired>(total) + (n_parts == 1 ? squares[0] + squares[1] : squares[0]));
    }

    const BandSweep& sweep_;
    const Offset* in_;
    std::size_t n_in_;
    std::size_t first_;
    Straddler<Step> straddler_;
    Value sums_[R][N];
};

}  // namespace greenleaf::internal::simd::GREENLEAF_ISA

// NOLINTEND(*-avoid-c-arrays)
