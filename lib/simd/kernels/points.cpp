// One box's polynomial at many points, with a point in each lane. The sums are nested, so each coefficient takes one
// multiply-add, or two with the slopes.

#include "simd/contraction.hpp"
#include "simd/kernels/wide.hpp"

// NOLINTBEGIN(*-avoid-c-arrays): values must stay in registers, and std::array is shared inline code

namespace greenleaf::internal::simd::GREENLEAF_ISA {
namespace {

/// Several entries of points, whose sums are independent and so hide each other's latency.
template <int N>
struct Group {
    Wide entry[N];

    void add(const Group& first, const Group& second) {
#pragma GCC unroll 4
        for (int n = 0; n < N; ++n) entry[n] = fma(first.entry[n], second.entry[n], entry[n]);
    }
    void add(const Wide& factor, const Group& other) {
#pragma GCC unroll 4
        for (int n = 0; n < N; ++n) entry[n] = fma(factor, other.entry[n], entry[n]);
    }
    static Group zero() {
        Group group;
#pragma GCC unroll 4
        for (int n = 0; n < N; ++n) group.entry[n] = Wide::all(0);
        return group;
    }
};

/// Tabulates the scaling functions along `axis`, and if wanted their derivatives in t, from the entry `first` on.
template <int N, bool Slopes>
void tabulate(const BoxPoints& box, int axis, std::size_t first, Group<N>* values, Group<N>* slopes) {
    const int order = axis < box.dimension ? box.order : 1;
    for (int n = 0; n < N; ++n) {
        const Wide t = load(box.places + 3 * (first + n) + axis);
        Wide below = Wide::all(0);
        Wide here = Wide::all(1);
        Wide slope_below = below;
        Wide slope = below;
        for (int degree = 0; degree < order; ++degree) {
            const Wide link = Wide::all(-box.links[degree + 1]);
            const Wide inverse = Wide::all(box.inverse_links[degree + 1]);
            if constexpr (Slopes) {
                slopes[degree].entry[n] = slope;
                const Wide next = (fma(t, slope, slope_below) + here) * inverse;
                slope_below = link * slope;
                slope = next;
            }
            values[degree].entry[n] = here;
            const Wide next = fma(t, here, below) * inverse;
            below = link * here;
            here = next;
        }
    }
}

template <int N, bool Slopes>
[[gnu::flatten]] void evaluate_group(const BoxPoints& box, std::size_t first) {
    using Sum = Group<N>;
    Sum values[3][LanePoints::highest_order];
    Sum slopes[3][Slopes ? LanePoints::highest_order : 1];
    for (int axis = 0; axis < 3; ++axis) tabulate<N, Slopes>(box, axis, first, values[axis], slopes[axis]);

    const std::uint32_t* next = box.nesting;
    Sum whole[4] = {Sum::zero(), Sum::zero(), Sum::zero(), Sum::zero()};
    for (std::uint32_t k = 0, n_planes = *next++; k < n_planes; ++k) {
        Sum plane[3] = {Sum::zero(), Sum::zero(), Sum::zero()};
        for (std::uint32_t j = 0, n_lines = *next++; j < n_lines; ++j) {
            Sum line = Sum::zero();
            Sum slope = Sum::zero();
            for (std::uint32_t i = 0, length = *next++; i < length; ++i) {
                const Wide coefficient = Wide::all(box.coefficients[*next++]);
                line.add(coefficient, values[0][i]);
                if constexpr (Slopes) slope.add(coefficient, slopes[0][i]);
            }
            plane[0].add(line, values[1][j]);
            if constexpr (Slopes) {
                plane[1].add(slope, values[1][j]);
                plane[2].add(line, slopes[1][j]);
            }
        }
        whole[0].add(plane[0], values[2][k]);
        if constexpr (Slopes) {
            whole[1].add(plane[1], values[2][k]);
            whole[2].add(plane[2], values[2][k]);
            whole[3].add(plane[0], slopes[2][k]);
        }
    }
    constexpr int n_results = Slopes ? 4 : 1;
    for (int n = 0; n < N; ++n) {
        for (int r = 0; r < n_results; ++r) store(box.results + n_results * (first + n) + r, 0, whole[r].entry[n]);
    }
}

template <bool Slopes>
void evaluate_all(const BoxPoints& box) {
    constexpr int at_once = n_parts > 2 ? 1 : 4 / n_parts / (Slopes ? 2 : 1);
    std::size_t first = 0;
    for (; first + at_once <= box.n_entries; first += at_once) evaluate_group<at_once, Slopes>(box, first);
    for (; first < box.n_entries; ++first) evaluate_group<1, Slopes>(box, first);
}

}  // namespace

[[gnu::flatten]] void add_moments(const LaneMoments& moments) {
    constexpr int n_points = LaneMoments::points_at_once;
    const BoxPoints& box = moments.points;
    for (std::size_t first = 0; first < box.n_entries; first += n_points) {
        Group<n_points> values[3][LanePoints::highest_order];
        for (int axis = 0; axis < 3; ++axis) tabulate<n_points, false>(box, axis, first, values[axis], nullptr);
        const std::uint32_t* next = box.nesting;
        for (std::uint32_t k = 0, n_planes = *next++; k < n_planes; ++k) {
            for (std::uint32_t j = 0, n_lines = *next++; j < n_lines; ++j) {
                Wide weights[n_points];
#pragma GCC unroll 4
                for (int n = 0; n < n_points; ++n)
                    weights[n] = load(moments.weights + first + n) * values[2][k].entry[n] * values[1][j].entry[n];
                for (std::uint32_t i = 0, length = *next++; i < length; ++i, ++next) {
                    Wide sum = load(box.results, *next);
#pragma GCC unroll 4
                    for (int n = 0; n < n_points; ++n) sum = fma(weights[n], values[0][i].entry[n], sum);
                    store(box.results, *next, sum);
                }
            }
        }
    }
}

void evaluate_box(const BoxPoints& box) {
    box.with_slopes ? evaluate_all<true>(box) : evaluate_all<false>(box);
}

}  // namespace greenleaf::internal::simd::GREENLEAF_ISA

// NOLINTEND(*-avoid-c-arrays)
