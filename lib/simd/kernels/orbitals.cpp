// The kernels that put Gaussian orbitals on a grid, with an orbital in each lane.

#include "simd/contraction.hpp"
#include "simd/kernels/wide.hpp"

// NOLINTBEGIN(*-avoid-c-arrays): accumulators must stay in registers, and std::array is shared inline code

namespace greenleaf::internal::simd::GREENLEAF_ISA {
namespace {

constexpr int longest_even_strip = 6;

/// Computes `N` outputs from `first` on, of every pencil.
template <int N>
[[gnu::flatten]] void sweep_even_strip(const EvenSweep& given, int first) {
    const EvenSweep sweep = given;  // a copy that no store can alias
    for (int pencil = 0; pencil < sweep.n_pencils; ++pencil) {
        Wide sums[N];
#pragma GCC unroll 8
        for (Wide& sum : sums) sum = Wide::all(0);
        const Lanes* in = sweep.in + pencil * sweep.in_gap;
        const double* row = sweep.matrix + first;
        for (int j = 0; j < sweep.n_in; ++j, in += sweep.in_step, row += sweep.n_out) {
            const Wide value = load(in);
#pragma GCC unroll 8
            for (int i = 0; i < N; ++i) sums[i] = fma(Wide::all(row[i]), value, sums[i]);
        }
        Lanes* out = sweep.out + pencil * sweep.out_gap + first * sweep.out_step;
#pragma GCC unroll 8
        for (int i = 0; i < N; ++i) store(out + i * sweep.out_step, 0, sums[i]);
    }
}

/// The axes are summed out in turn, so that an entry costs `Degree` + 1 products.
template <int Degree>
[[gnu::flatten]] void add_gaussian_of(const GaussianPatch& given) {
    constexpr int n_powers = GaussianPatch::n_powers;
    const auto [degree, polynomial, x, y, z, cutoff, stride, cube] = given;
    for (int a = 0; a < x.count && x.bounds[a] * y.bounds[0] * z.bounds[0] >= cutoff; ++a) {
        Wide plane[Degree + 1][Degree + 1];
        for (int j = 0; j <= Degree; ++j) {
            for (int k = 0; j + k <= Degree; ++k) {
                Wide sum = Wide::all(0);
                for (int i = 0; i + j + k <= Degree; ++i) {
                    const Lanes* coefficient = polynomial + (i * n_powers + j) * n_powers + k;
                    sum = fma(Wide::all(x.factors[i * stride + a]), load(coefficient), sum);
                }
                plane[j][k] = sum;
            }
        }
        for (int b = 0; b < y.count && x.bounds[a] * y.bounds[b] * z.bounds[0] >= cutoff; ++b) {
            Wide line[Degree + 1];
#pragma GCC unroll 8
            for (int k = 0; k <= Degree; ++k) {
                line[k] = Wide::all(0);
                for (int j = 0; j + k <= Degree; ++j)
                    line[k] = fma(Wide::all(y.factors[j * stride + b]), plane[j][k], line[k]);
            }
            const double bound = x.bounds[a] * y.bounds[b];
            Lanes* out = cube + (a * stride + b) * stride;
            for (int c = 0; c < z.count && bound * z.bounds[c] >= cutoff; ++c) {
                Wide sum = load(out + c);
#pragma GCC unroll 8
                for (int k = 0; k <= Degree; ++k) sum = fma(Wide::all(z.factors[k * stride + c]), line[k], sum);
                store(out + c, 0, sum);
            }
        }
    }
}

}  // namespace

void even_sweep(const EvenSweep& sweep) {
    static constexpr decltype(&sweep_even_strip<1>) by_length[longest_even_strip] = {
        sweep_even_strip<1>, sweep_even_strip<2>, sweep_even_strip<3>,
        sweep_even_strip<4>, sweep_even_strip<5>, sweep_even_strip<6>};
    int first = 0;
    for (int n_strips = (sweep.n_out - 1) / longest_even_strip + 1; n_strips > 0; --n_strips) {
        const int length = (sweep.n_out - first) / n_strips;
        by_length[length - 1](sweep, first);
        first += length;
    }
}

void add_gaussian(const GaussianPatch& patch) {
    static constexpr decltype(&add_gaussian_of<0>) by_degree[GaussianPatch::n_powers] = {
        add_gaussian_of<0>, add_gaussian_of<1>, add_gaussian_of<2>,
        add_gaussian_of<3>, add_gaussian_of<4>, add_gaussian_of<5>};
    by_degree[patch.degree](patch);
}

}  // namespace greenleaf::internal::simd::GREENLEAF_ISA

// NOLINTEND(*-avoid-c-arrays)
