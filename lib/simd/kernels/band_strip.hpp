#pragma once

#include <type_traits>

#include "simd/contraction.hpp"
#include "simd/kernels/wide.hpp"

// NOLINTBEGIN(*-avoid-c-arrays): accumulators must stay in registers, and std::array is shared inline code

namespace greenleaf::internal::simd::GREENLEAF_ISA {

/// Takes the boxes that straddle two blocks along the axis whose lanes lie `Step` apart: the lower block's upper half,
/// then the upper block's lower half. xsimd 8 has no shuffle of two registers.
template <class Number, int Step>
class Straddler {
public:
    using Part = xsimd::batch<Number>;

    explicit Straddler(int /*axis*/) {}

    [[nodiscard]] Part part(const Part* lower, const Part* upper, int p) const {
        if constexpr (Step < size) {
            return shuffled(lower[p], upper[p], std::make_integer_sequence<int, size>{});
        } else {
            return ((p & (Step / size)) != 0 ? upper : lower)[p ^ (Step / size)];
        }
    }

private:
    static constexpr int size = Part::size;

    template <int... Lane>
    static Part shuffled(Part lower, Part upper, std::integer_sequence<int, Lane...> /*lanes*/) {
        if constexpr (size == 8 && Step == 1) {
            const auto turned =
                __builtin_shufflevector(lower.data, upper.data, (Lane % 2 == 0 ? size + Lane : Lane)...);
            return __builtin_shufflevector(turned, turned, (Lane ^ 1)...);
        } else {
            return __builtin_shufflevector(lower.data, upper.data,
                                           ((Lane & Step) != 0 ? size + Lane - Step : Lane + Step)...);
        }
    }
};

#ifdef __AVX512F__
/// One instruction serves every axis, and so one set of strips does.
template <class Number>
class Straddler<Number, 0> {
public:
    using Part = xsimd::batch<Number>;

    explicit Straddler(int axis) : sources_(_mm512_loadu_si512(sources.along[axis])) {}

    [[nodiscard]] Part part(const Part* lower, const Part* upper, int p) const {
        if constexpr (size == n_lanes) {
            return _mm512_permutex2var_pd(lower[p], sources_, upper[p]);
        } else {
            return _mm512_permutex2var_ps(lower[p], sources_, upper[p]);
        }
    }

private:
    static constexpr int size = Part::size;
    struct Sources {
        xsimd::as_integer_t<Number> along[3][size];
    };
    static constexpr Sources sources = [] {
        Sources all{};
        for (int n = 0; n < 3 * size; ++n) {
            const int step = 1 << (n / size);
            const int lane = n % size;
            all.along[n / size][lane] = (lane & step) != 0 ? size + lane - step : lane + step;
        }
        return all;
    }();

    __m512i sources_;
};
#endif

/// The sums of a band sweep that fit in the registers: `N` outputs, `Gap` apart, of each of `R` rows. A row is a
/// pencil, or a pencil and its twin. With a gap of 2 the outputs have one parity, so each input gives either a sum or a
/// difference and no arithmetic is repeated.
template <class Number, int Step, int Gap, int N, int R>
class BandStrip {
public:
    using Stored = LanesOf<Number>;
    using Sweep = BandSweep<Stored>;

    /// Sweeps the run's pencils from `begin` to `end`, from their output `first` on. They must fill the strips, but a
    /// lone pencil is its own twin.
    [[gnu::flatten]] static void run(const Sweep& sweep, const PencilRun& pencils, int begin, int end, int first) {
        BandStrip self(sweep, pencils, begin, end, first);
        do {
            self.sweep_strip();
            self.in_ += R * n_twins * self.n_in_;
            self.out_ += R * n_twins * self.n_out_;
        } while ((begin += R * n_twins) < end);
    }

private:
    using Value = Entry<Number>;
    static constexpr int n_parts = Value::n_parts;
    static constexpr int n_twins = Value::n_pencils;

    /// Blocks of doubles outgrow the cache, and the processor's own prefetcher cannot follow their scattered pencils.
    static constexpr bool prefetches = std::is_same_v<Number, double>;

    /// Whether the registers beside the sums are too few to keep an input's two blocks while they are in use.
    static constexpr bool crowded = (R * N + 3 * R) * n_parts >= n_vector_registers;

    BandStrip(const Sweep& sweep, const PencilRun& pencils, int begin, int end, int first)
        : sweep_(sweep),
          in_(pencils.in + begin * pencils.n_in),
          out_(pencils.out + begin * pencils.n_out + first),
          n_in_(pencils.n_in),
          n_out_(pencils.n_out),
          matrices_(sweep.matrices + 2 * first),
          stride_(2 * static_cast<std::size_t>(sweep.stride)),
          starts_flipped_((first % 2 == 1) != sweep.odd),
          has_twin_(n_twins > 1 && (R > 1 || end - begin > 1)),
          straddler_(sweep.axis) {}

    void sweep_strip() {
#pragma GCC unroll 32
        for (int n = 0; n < R * N; ++n) sums_[n / N][n % N] = Value::all(0);
        if (sweep_.band > 0) [[likely]] {
            add_nearest<true>();
        } else {
            add_nearest<false>();
        }
        if (sweep_.band > 1) [[unlikely]] {
            for (int shift = 2; shift <= sweep_.band; ++shift) add_far(shift);
        }
        sweep_.accumulate ? write<true>() : write<false>();
    }

    [[nodiscard]] Value straddle(const Value& lower, const Value& upper) const {
        return Value::of([&](int p) { return straddler_.part(lower.part, upper.part, p); });
    }

    /// The input of row `r`, where the first pencil has the offset `at`.
    [[nodiscard]] Value input(const Stored* block, const Offset* at, int r) const {
        at += r * n_twins * n_in_;
        return load<Number>(block, at[0], at[has_twin_ ? n_in_ : 0]);
    }

    /// Makes the compiler load from `block` again, where it would spill sums to keep what it has loaded.
    static void forget([[maybe_unused]] const Stored*& block) {
        if constexpr (crowded) asm volatile("" : "+r"(block));
    }

    /// Calls `step(at, column, flip)` for each input j. `at` points to its offset in the first pencil and `column` to
    /// F(shift)[first][j]; `flip` is 0 if F(0) takes j to outputs of the first one's parity, and 1 if to the others.
    template <class Body>
    void for_each_input(int shift, const Body& step) const {
        const Number* column = matrices_ + shift / 2 * stride_ * sweep_.stride + shift % 2;
        const Offset* at = in_;
        const Offset* end = at + n_in_;
        const auto next = [&](auto flip) {
            at = opaque(at);
            column = opaque(column);
            step(at, column, flip);
            column += stride_;
            return ++at != end;
        };
        constexpr std::integral_constant<int, 0> straight;
        constexpr std::integral_constant<int, 1> flipped;
        if (starts_flipped_ && !next(flipped)) return;
        while (next(straight) && next(flipped)) {
        }
    }

    /// Adds `operand(r)` times `column` to row r's outputs of one parity, counted from the first.
    template <int Parity, class Operand>
    void add(const Number* column, const Operand& operand) {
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

    /// Adds the shifts l and -l, which read `below(r)` and `above(r)` from `blocks`.
    template <int Flip, class Below, class Above, class... Blocks>
    void add_pair(const Number* column, const Below& below, const Above& above, Blocks&... blocks) {
        add<Flip>(column, [&](int r) { return below(r) + above(r); });
        if constexpr (Gap == 1 && (R * N + 3 * R) * n_parts > n_vector_registers) (forget(blocks), ...);
        add<1 - Flip>(column, [&](int r) { return below(r) - above(r); });
    }

    [[gnu::always_inline]] static void prefetch(const Stored* block, const Offset* at) {
        if constexpr (prefetches) __builtin_prefetch(reinterpret_cast<const Number*>(block) + at[offsets_ahead]);
    }

    [[gnu::always_inline]] void prefetch_inputs(const Stored* block, const Offset* at) const {
#pragma GCC unroll 4
        for (int r = 0; r < R; ++r) prefetch(block, at + r * n_in_);
    }

    /// Adds shift 0 and, with `Next`, shift 1, which read the same two blocks.
    template <bool Next>
    void add_nearest() {
        const Stored* lower = sweep_.in[-1];
        const Stored* upper = sweep_.in[0];
        for_each_input(0, [&](const Offset* at, const Number* column, auto flip) {
            const auto below = [&](int r) { return input(lower, at, r); };
            const auto above = [&](int r) { return input(upper, at, r); };
            // A strip of one parity shares its inputs with that of the other.
            if (Gap == 1 || flip == 0) prefetch_inputs(lower, at);
            if (Gap == 1 || flip == 1) prefetch_inputs(upper, at);
            if constexpr (Next) add_pair<flip>(column + 1, below, above, lower, upper);
            forget(lower);
            forget(upper);
            add<flip>(column, [&](int r) { return straddle(below(r), above(r)); });
        });
    }

    void add_far(int shift) {
        const int reach = shift / 2;
        const Stored* lowest = sweep_.in[-1 - reach];
        const Stored* highest = sweep_.in[reach];
        if (shift % 2 == 1) {
            return for_each_input(shift, [&](const Offset* at, const Number* column, auto flip) {
                const auto below = [&](int r) { return input(lowest, at, r); };
                const auto above = [&](int r) { return input(highest, at, r); };
                add_pair<flip>(column, below, above, lowest, highest);
            });
        }
        const Stored* lower = sweep_.in[-reach];
        const Stored* upper = sweep_.in[reach - 1];
        for_each_input(shift, [&](const Offset* at, const Number* column, auto flip) {
            const auto between = [&](const Stored* first, const Stored* second, int r) {
                return straddle(input(first, at, r), input(second, at, r));
            };
            const auto below = [&](int r) { return between(lowest, lower, r); };
            const auto above = [&](int r) { return between(upper, highest, r); };
            add_pair<flip>(column, below, above, lowest, lower, upper, highest);
        });
    }

    template <bool Accumulate>
    void write() const {
        Stored* out = sweep_.out;
        const Value weight = Value::all(static_cast<Number>(sweep_.weight));
#pragma GCC unroll 4
        for (int r = 0; r < R; ++r) {
            const Offset* at = opaque(out_ + r * n_twins * n_out_);
            const Offset* twin = has_twin_ ? at + n_out_ : at;
#pragma GCC unroll 32
            for (int i = 0; i < N; ++i) {
                prefetch(out, at + Gap * i);
                const Offset own = at[Gap * i];
                const Offset other = twin[Gap * i];
                store(out, own, other, Accumulate ? fma(weight, sums_[r][i], load(out, own, other)) : sums_[r][i]);
            }
        }
    }

    const Sweep& sweep_;
    const Offset* in_;   ///< The first pencil's offsets.
    const Offset* out_;  ///< Its outputs' offsets, from the strip's first on.
    std::size_t n_in_;
    std::size_t n_out_;
    const Number* matrices_;  ///< From the first output's row on.
    std::size_t stride_;      ///< From one column to the next.
    bool starts_flipped_;
    bool has_twin_;
    Straddler<Number, Step> straddler_;
    Value sums_[R][N];
};

}  // namespace greenleaf::internal::simd::GREENLEAF_ISA

// NOLINTEND(*-avoid-c-arrays)
