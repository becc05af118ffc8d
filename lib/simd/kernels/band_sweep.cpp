// Cuts a band sweep into strips.

#include "simd/kernels/band_strip.hpp"

// NOLINTBEGIN(*-avoid-c-arrays): std::array is shared inline code

namespace greenleaf::internal::simd::GREENLEAF_ISA {
namespace {

/// The most outputs of a pencil in one strip. Longer pencils are swept a parity at a time.
constexpr int longest_strip(int gap) {
    return width == 8 ? (gap == 1 ? 10 : 9) : width == 4 ? 6 : 2;
}

/// Pencils in one strip share the loads of the matrix, as the parts of an entry do where registers are narrow.
constexpr int most_pencils = 3;
constexpr int pencils_per_strip(int gap, int n_out) {
    const int fitting = width == 8 ? (gap == 1 ? 20 : 24) / n_out : 1;
    return fitting < most_pencils ? fitting : most_pencils;
}

/// The strips of one length.
struct Strips {
    int n_pencils;
    decltype(&BandStrip<false, 1, 1, 1, 1>::run) by_pencils[most_pencils];

    /// Two pairs are quicker than three and one.
    [[nodiscard]] int next_count(int n_left) const {
        return n_left <= n_pencils ? n_left : n_pencils == 3 && n_left == 4 ? 2 : n_pencils;
    }
};

template <bool Paired, int Step, int Gap, int N>
constexpr Strips strips_of() {
    constexpr int most = pencils_per_strip(Gap, N);
    return {most,
            {BandStrip<Paired, Step, Gap, N, 1>::run, BandStrip<Paired, Step, Gap, N, (most > 1 ? 2 : 1)>::run,
             BandStrip<Paired, Step, Gap, N, most>::run}};
}

template <bool Paired, int Step, int Gap, int... N>
constexpr Strips table[] = {strips_of<Paired, Step, Gap, N + 1>()...};

template <bool Paired, int Step, int Gap, int... N>
constexpr const Strips* table_of(std::integer_sequence<int, N...> /*lengths*/) {
    return table<Paired, Step, Gap, N...>;
}

constexpr int step_along(int axis) {
    return width == 8 ? 0 : 1 << axis;
}

/// For each axis, the strips of each length from 1 on.
template <bool Paired, int Gap, class Lengths = std::make_integer_sequence<int, longest_strip(Gap)>>
constexpr const Strips* by_axis[] = {table_of<Paired, step_along(0), Gap>(Lengths{}),
                                     table_of<Paired, step_along(1), Gap>(Lengths{}),
                                     table_of<Paired, step_along(2), Gap>(Lengths{})};

template <int Gap>
const Strips* strips_for(const BandSweep& sweep) {
    return (sweep.precision == Precision::paired ? by_axis<true, Gap> : by_axis<false, Gap>)[sweep.axis];
}

void sweep_whole(const BandSweep& sweep, const PencilRun& run) {
    const Strips& strips = strips_for<1>(sweep)[run.n_out - 1];
    for (int done = 0, count = 0; done < run.n_pencils; done += count) {
        count = strips.next_count(run.n_pencils - done);
        strips.by_pencils[count - 1](sweep, run.in + done * run.n_in, run.out + done * run.n_out, run.n_in, run.n_out,
                                     0);
    }
}

void sweep_by_parity(const BandSweep& sweep, const PencilRun& run) {
    const Strips* strips = strips_for<2>(sweep);
    const int n_even = (run.n_out + 1) / 2;
    const int n_pieces = (n_even - 1) / longest_strip(2) + 1;
    const int piece = n_pieces == 1 ? n_even : (n_even - 1) / n_pieces + 1;
    for (int done = 0, count = 0; done < run.n_pencils; done += count) {
        count = strips[piece - 1].next_count(run.n_pencils - done);
        for (int first = 0; first < run.n_out; first += first % 2 == 0 ? 1 : 2 * piece - 1) {
            const int n_left = (run.n_out - first + 1) / 2;
            strips[(n_left < piece ? n_left : piece) - 1].by_pencils[count - 1](
                sweep, run.in + done * run.n_in, run.out + done * run.n_out, run.n_in, run.n_out, first);
        }
    }
}

}  // namespace

void band_sweep(const BandSweep& sweep) {
    for (int n = 0; n < sweep.pencils.n_runs; ++n) {
        const PencilRun& run = sweep.pencils.runs[n];
        run.n_out <= longest_strip(1) ? sweep_whole(sweep, run) : sweep_by_parity(sweep, run);
    }
}

}  // namespace greenleaf::internal::simd::GREENLEAF_ISA

// NOLINTEND(*-avoid-c-arrays)
