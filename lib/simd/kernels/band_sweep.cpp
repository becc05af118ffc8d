// Cuts a band sweep into strips, whose sums fit in the registers. The sizes here follow from the number of those.

#include "simd/kernels/band_strip.hpp"

// NOLINTBEGIN(*-avoid-c-arrays): std::array is shared inline code

namespace greenleaf::internal::simd::GREENLEAF_ISA {
namespace {

/// The most outputs of a pencil in one strip. Longer pencils are swept a parity at a time.
template <class Number>
constexpr int longest_strip(int gap) {
    if (width == 8) return gap == 1 ? 10 : 9;
    if (width == 4) return gap == 1 && Entry<Number>::n_parts == 1 ? 11 : 6;
    return 2;
}

/// Rows of one strip share the loads of the matrix, as the parts of an entry do where registers are narrow.
constexpr int most_rows = 3;

template <class Number>
constexpr int rows_per_strip(int gap, int n_out) {
    if (width < 8) return n_out > longest_strip<double>(gap) ? 1 : n_parts / Entry<Number>::n_parts;
    const int fitting = (gap == 1 ? 20 : 24) / n_out;
    const int most = Entry<Number>::n_pencils > 1 ? 2 : most_rows;  // runs are short
    return fitting < most ? fitting : most;
}

/// The strips of one length.
template <class Number>
struct Strips {
    int n_rows;
    void (*by_rows[most_rows])(const BandSweep<LanesOf<Number>>&, const PencilRun&, int begin, int end, int first);
};

template <class Number, int Step, int Gap, int N>
constexpr Strips<Number> strips_of() {
    constexpr int most = rows_per_strip<Number>(Gap, N);
    return {most,
            {BandStrip<Number, Step, Gap, N, 1>::run, BandStrip<Number, Step, Gap, N, (most > 1 ? 2 : 1)>::run,
             BandStrip<Number, Step, Gap, N, most>::run}};
}

template <class Number, int Step, int Gap, int... N>
constexpr Strips<Number> table[] = {strips_of<Number, Step, Gap, N + 1>()...};

template <class Number, int Step, int Gap, int... N>
constexpr const Strips<Number>* table_of(std::integer_sequence<int, N...> /*lengths*/) {
    return table<Number, Step, Gap, N...>;
}

constexpr int step_along(int axis) {
    return width == 8 ? 0 : 1 << axis;
}

/// For each axis, the strips of each length from 1 on.
template <class Number, int Gap, class Lengths = std::make_integer_sequence<int, longest_strip<Number>(Gap)>>
constexpr const Strips<Number>* by_axis[] = {table_of<Number, step_along(0), Gap>(Lengths{}),
                                             table_of<Number, step_along(1), Gap>(Lengths{}),
                                             table_of<Number, step_along(2), Gap>(Lengths{})};

/// Sweeps the pencils from `begin` to `end`, in the largest strips that they fill.
template <class Number>
void sweep_strips(const Strips<Number>& strips, const BandSweep<LanesOf<Number>>& sweep, const PencilRun& run,
                  int begin, int end, int first) {
    constexpr int n_twins = Entry<Number>::n_pencils;
    for (int n_rows = strips.n_rows; n_rows > 0 && begin < end; --n_rows) {
        const int n_left = end - begin;
        const int count = n_rows == 3 ? n_left / (3 * n_twins) * 3 * n_twins : n_left & -(n_rows * n_twins);
        if (count > 0) strips.by_rows[n_rows - 1](sweep, run, begin, begin + count, first);
        begin += count;
    }
    if (n_twins > 1 && begin < end) strips.by_rows[0](sweep, run, begin, end, first);
}

/// This many pencils stay in the nearest cache from one parity to the other.
constexpr int pencils_at_once = 12;

template <class Number>
void sweep_by_parity(const BandSweep<LanesOf<Number>>& sweep, const PencilRun& run) {
    const Strips<Number>* strips = by_axis<Number, 2>[sweep.axis];
    const int n_even = (run.n_out + 1) / 2;
    const int n_pieces = (n_even - 1) / longest_strip<Number>(2) + 1;
    const int piece = n_pieces == 1 ? n_even : (n_even - 1) / n_pieces + 1;
    for (int begin = 0; begin < run.n_pencils; begin += pencils_at_once) {
        const int end = begin + pencils_at_once < run.n_pencils ? begin + pencils_at_once : run.n_pencils;
        for (int first = 0; first < run.n_out; first += first % 2 == 0 ? 1 : 2 * piece - 1) {
            const int n_left = (run.n_out - first + 1) / 2;
            sweep_strips<Number>(strips[(n_left < piece ? n_left : piece) - 1], sweep, run, begin, end, first);
        }
    }
}

}  // namespace

template <class Number>
void band_sweep(const BandSweep<LanesOf<Number>>& sweep) {
    for (int n = 0; n < sweep.pencils.n_runs; ++n) {
        const PencilRun& run = sweep.pencils.runs[n];
        if (run.n_out <= longest_strip<Number>(1)) {
            sweep_strips<Number>(by_axis<Number, 1>[sweep.axis][run.n_out - 1], sweep, run, 0, run.n_pencils, 0);
        } else {
            sweep_by_parity<Number>(sweep, run);
        }
    }
}

template void band_sweep(const BandSweep<Lanes>&);
template void band_sweep(const BandSweep<SingleLanes>&);

}  // namespace greenleaf::internal::simd::GREENLEAF_ISA

// NOLINTEND(*-avoid-c-arrays)
