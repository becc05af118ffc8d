// Sums over pairs of points, with a target in each lane and one source at a time.

#include <cstring>

#include "simd/contraction.hpp"
#include "simd/kernels/wide.hpp"

// NOLINTBEGIN(*-avoid-c-arrays): values must stay in registers, and std::array is shared inline code

namespace greenleaf::internal::simd::GREENLEAF_ISA {
namespace {

/// The sources that were found near the targets wait in a list of this length.
constexpr int longest_list = 256;

/// So many sources are summed side by side, which hides the latency of their polynomials.
constexpr int sources_at_once = n_vector_registers / 8;

Batch inverse_root(Batch square) {
#ifdef __AVX512F__
    // One step of fourth order takes the instruction's 14 bits to all 53.
    const Batch guess = _mm512_maskz_rsqrt14_pd(0xFF, square);
    const Batch error = xsimd::fnma(square * guess, guess, Batch(1));
    return xsimd::fma(guess * error, xsimd::fma(xsimd::fma(error, Batch(0.3125), Batch(0.375)), error, Batch(0.5)),
                      guess);
#else
    return Batch(1) / xsimd::sqrt(square);
#endif
}

/// The offsets of one register of targets from a source.
struct Offsets {
    Offsets() = default;
    Offsets(const NearPairs& pairs, int part, std::uint32_t source) {
#pragma GCC unroll 3
        for (int axis = 0; axis < 3; ++axis)
            along[axis] = load_part<double>(pairs.targets + axis, 0, 0, part) - Batch(pairs.sources[axis][source]);
        square = xsimd::fma(along[0], along[0], xsimd::fma(along[1], along[1], along[2] * along[2]));
    }

    Batch along[3]{};
    Batch square{};
};

void add_to(Lanes* entry, int part, Batch more) {
    store_part<double>(entry, 0, 0, part, load_part<double>(entry, 0, 0, part) + more);
}

/// Adds N sources under the kernel 1/r to `sums`. The smooth part's slope is that of the same polynomial.
template <int N, bool Slopes>
void add_inverse_distances(const NearPairs& pairs, int part, const std::uint32_t* list, Batch* sums) {
    const double stretch = 2 / pairs.cutoff;
    Offsets offsets[N];
    Batch places[N];
    Batch smooth[N];
    Batch slopes[N];
#pragma GCC unroll 4
    for (int n = 0; n < N; ++n) {
        offsets[n] = Offsets(pairs, part, list[n]);
        places[n] = xsimd::min(xsimd::fms(offsets[n].square, Batch(stretch), Batch(1)), Batch(1));
        smooth[n] = slopes[n] = Batch(0);
    }
    for (int power = 0; power < pairs.n_smooth; ++power) {
        const Batch coefficient(pairs.smooth[static_cast<std::ptrdiff_t>(power) * NearPairs::n_functions]);
#pragma GCC unroll 4
        for (int n = 0; n < N; ++n) {
            if constexpr (Slopes) slopes[n] = xsimd::fma(slopes[n], places[n], smooth[n]);
            smooth[n] = xsimd::fma(smooth[n], places[n], coefficient);
        }
    }
#pragma GCC unroll 4
    for (int n = 0; n < N; ++n) {
        const Batch& square = offsets[n].square;
        const Batch charge = xsimd::select(places[n] < Batch(1), Batch(pairs.sources[3][list[n]]), Batch(0));
        const Batch inverse = xsimd::select(square > Batch(pairs.least), inverse_root(square), Batch(0));
        const Batch kernel = Batch(pairs.strength) * inverse;
        sums[0] = xsimd::fma(charge, kernel - smooth[n], sums[0]);
        if constexpr (Slopes) {
            const Batch pull = charge * xsimd::fma(kernel, inverse * inverse, Batch(2 * stretch) * slopes[n]);
#pragma GCC unroll 3
            for (int axis = 0; axis < 3; ++axis)
                sums[axis + 1] = xsimd::fnma(pull, offsets[n].along[axis], sums[axis + 1]);
        }
    }
}

template <bool Slopes>
[[gnu::flatten]] void add_coulomb_list(const NearPairs& shared, const std::uint32_t* list, int length) {
    const NearPairs pairs = shared;  // The compiler can keep a copy's members in registers.
    for (int part = 0; part < n_parts; ++part) {
        Batch sums[4] = {Batch(0), Batch(0), Batch(0), Batch(0)};
        int n = 0;
        for (; n + sources_at_once <= length; n += sources_at_once)
            add_inverse_distances<sources_at_once, Slopes>(pairs, part, list + n, sums);
        for (; n < length; ++n) add_inverse_distances<1, Slopes>(pairs, part, list + n, sums);
        for (int result = 0; result < (Slopes ? 4 : 1); ++result) add_to(pairs.results + result, part, sums[result]);
    }
}

/// Each lane looks up its own piece, and evaluates all of the functions on it at once.
void look_up(const NearPairs& pairs, Batch square, Batch* functions) {
    using Row = double __attribute__((vector_size(4 * sizeof(double)), aligned(sizeof(double)), may_alias));
    constexpr int shift = 52 - NearPairs::piece_bits;
    alignas(sizeof(Batch)) double squares[width];
    alignas(sizeof(Batch)) double found[NearPairs::n_functions][width];
    xsimd::min(xsimd::max(square, Batch(pairs.first_tabulated)), Batch(pairs.last_tabulated)).store_aligned(squares);
    const auto first = __builtin_bit_cast(std::uint64_t, pairs.first_tabulated);
    for (int lane = 0; lane < width; ++lane) {
        const std::uint64_t bits = __builtin_bit_cast(std::uint64_t, squares[lane]) - first;
        const double place = static_cast<double>(static_cast<std::int64_t>(bits % (1ULL << shift))) / (1ULL << shift);
        const auto* coefficients = reinterpret_cast<const Row*>(pairs.table) + (bits >> shift) * pairs.n_tabulated;
        Row sum = coefficients[0];
        for (int power = 1; power < pairs.n_tabulated; ++power) sum = sum * place + coefficients[power];
#pragma GCC unroll 4
        for (int n = 0; n < NearPairs::n_functions; ++n) found[n][lane] = sum[n];
    }
    for (int n = 0; n < NearPairs::n_functions; ++n)
        functions[n] = xsimd::select(square > Batch(pairs.least), Batch::load_aligned(found[n]), Batch(0));
}

/// The kernel's derivative along the `count` axes, from its radial `functions`.
Batch derivative_along(const int* axes, int count, const Offsets& offsets, const Batch* functions) {
    const auto x = [&](int n) { return offsets.along[axes[n]]; };
    const auto same = [&](int first, int second) { return Batch(axes[first] == axes[second] ? 1 : 0); };
    if (count == 0) return functions[0];
    if (count == 1) return x(0) * functions[1];
    if (count == 2) return same(0, 1) * functions[1] + x(0) * x(1) * functions[2];
    return (same(0, 1) * x(2) + same(0, 2) * x(1) + same(1, 2) * x(0)) * functions[2] +
           x(0) * x(1) * x(2) * functions[3];
}

[[gnu::flatten]] void add_tabulated_list(const NearPairs& pairs, const std::uint32_t* list, int length) {
    for (int part = 0; part < n_parts; ++part) {
        for (int n = 0; n < length; ++n) {
            const Offsets offsets(pairs, part, list[n]);
            const Batch place = xsimd::min(xsimd::fms(offsets.square, Batch(2 / pairs.cutoff), Batch(1)), Batch(1));
            Batch functions[NearPairs::n_functions];
            look_up(pairs, offsets.square, functions);
            Batch smooth[NearPairs::n_functions] = {Batch(0), Batch(0), Batch(0), Batch(0)};
            for (const double* row = pairs.smooth;
                 row < pairs.smooth + static_cast<std::ptrdiff_t>(pairs.n_smooth) * NearPairs::n_functions;
                 row += NearPairs::n_functions) {
#pragma GCC unroll 4
                for (int k = 0; k < NearPairs::n_functions; ++k)
                    smooth[k] = xsimd::fma(smooth[k], place, Batch(row[k]));
            }
#pragma GCC unroll 4
            for (int k = 0; k < NearPairs::n_functions; ++k)
                functions[k] = xsimd::select(place < Batch(1), functions[k] - smooth[k], Batch(0));

            for (const NearPairs::Part* own = pairs.parts; own < pairs.parts + pairs.n_parts; ++own) {
                const Batch charge(own->factor * pairs.sources[3 + own->input][list[n]]);
                Lanes* results = pairs.results + static_cast<std::ptrdiff_t>(4) * own->output;
                int axes[3] = {own->first_axis, own->second_axis, 0};
                add_to(results, part, charge * derivative_along(axes, own->n_axes, offsets, functions));
                for (int axis = 0; pairs.with_slopes && axis < 3; ++axis) {
                    axes[own->n_axes] = axis;
                    add_to(results + 1 + axis, part,
                           charge * derivative_along(axes, own->n_axes + 1, offsets, functions));
                }
            }
        }
    }
}

unsigned bits_where_less(Batch values, Batch limit) {
#if defined(__AVX512F__)
    return _mm512_cmp_pd_mask(values, limit, _CMP_LT_OQ);
#elif defined(__AVX__)
    return _mm256_movemask_pd(values < limit);
#else
    unsigned bits = 0;
    for (int lane = 0; lane < width; ++lane) bits |= values.get(lane) < limit.get(lane) ? 1U << lane : 0;
    return bits;
#endif
}

/// What lies within the cutoff of the box around the targets.
class Neighbourhood {
public:
    explicit Neighbourhood(const NearPairs& pairs) : cutoff_(pairs.cutoff) {
        for (int axis = 0; axis < 3; ++axis) {
            double lower = pairs.targets[axis].lane[0];
            double upper = lower;
            for (const double x : pairs.targets[axis].lane) {
                lower = x < lower ? x : lower;
                upper = x > upper ? x : upper;
            }
            lower_[axis] = Batch(lower);
            upper_[axis] = Batch(upper);
        }
    }

    /// A bit for each of the eight boxes from `first` on that reaches into it. Their corners are given in columns.
    unsigned among(const double* const* lower, const double* const* upper, std::uint32_t first) const {
        unsigned bits = 0;
        for (int lane = 0; lane < n_lanes; lane += width) {
            Batch square(0);
            for (int axis = 0; axis < 3; ++axis) {
                const Batch gap =
                    xsimd::max(xsimd::max(Batch::load_unaligned(lower[axis] + first + lane) - upper_[axis],
                                          lower_[axis] - Batch::load_unaligned(upper[axis] + first + lane)),
                               Batch(0));
                square = xsimd::fma(gap, gap, square);
            }
            bits |= bits_where_less(square, cutoff_) << lane;
        }
        return bits;
    }

private:
    Batch cutoff_;
    Batch lower_[3]{};
    Batch upper_[3]{};
};

/// A bit for each of the eight indices from `first` on that is under `end`.
unsigned lanes_before(std::uint32_t end, std::uint32_t first) {
    return end <= first ? 0 : (1U << (end - first < n_lanes ? end - first : n_lanes)) - 1;
}

/// Writes `first` plus the number of each of the `bits` to `list`, which has room for eight. Returns their count.
int list_lanes(unsigned bits, std::uint32_t first, std::uint32_t* list) {
#ifdef __AVX512F__
    const __m512i indices =
        _mm512_add_epi32(_mm512_set1_epi32(static_cast<int>(first)),
                         _mm512_set_epi64(0, 0, 0, 0, 7LL << 32 | 6, 5LL << 32 | 4, 3LL << 32 | 2, 1LL << 32));
    const __m512i packed = _mm512_maskz_compress_epi32(static_cast<__mmask16>(bits), indices);
    std::memcpy(list, &packed, n_lanes * sizeof(std::uint32_t));
    return __builtin_popcount(bits);
#else
    int length = 0;
    for (std::uint32_t n = 0; n < n_lanes; ++n) {
        list[length] = first + n;
        length += static_cast<int>(bits >> n & 1U);
    }
    return length;
#endif
}

}  // namespace

[[gnu::flatten]] void add_pairs(const NearPairs& pairs) {
    // A pointer keeps the sums out of this function, which would otherwise lose their registers.
    void (*volatile const add_list)(const NearPairs&, const std::uint32_t*, int) =
        pairs.table != nullptr ? add_tabulated_list
        : pairs.with_slopes    ? add_coulomb_list<true>
                               : add_coulomb_list<false>;
    const Neighbourhood near(pairs);
    std::uint32_t list[longest_list + 2 * n_lanes];
    int length = 0;
    for (const NearPairs::Range* range = pairs.ranges; range < pairs.ranges + pairs.n_ranges; ++range) {
        const std::uint32_t end_of_runs = (range->end + n_lanes - 1) / n_lanes;
        for (std::uint32_t run = range->begin / n_lanes; run < end_of_runs; run += n_lanes) {
            for (unsigned runs = near.among(pairs.runs, pairs.runs + 3, run) & lanes_before(end_of_runs, run);
                 runs != 0; runs &= runs - 1) {
                const std::uint32_t first = n_lanes * (run + __builtin_ctz(runs));
                const unsigned in_range = lanes_before(range->end, first) & ~lanes_before(range->begin, first);
                length += list_lanes(near.among(pairs.sources, pairs.sources, first) & in_range, first, list + length);
                if (length < longest_list) continue;
                add_list(pairs, list, length);
                length = 0;
            }
        }
    }
    add_list(pairs, list, length);
}

}  // namespace greenleaf::internal::simd::GREENLEAF_ISA

// NOLINTEND(*-avoid-c-arrays)
