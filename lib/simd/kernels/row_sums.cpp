#include "simd/contraction.hpp"
#include "simd/kernels/wide.hpp"

// NOLINTBEGIN(*-avoid-c-arrays): accumulators must stay in registers, and std::array is shared inline code

namespace greenleaf::internal::simd::GREENLEAF_ISA {
namespace {

/// Sums `R` rows from `row` on, which have one start, in `C` registers from `column` on.
template <int R, int C>
void sum_tile(const RowSums& sums, std::size_t row, std::size_t column) {
    Batch tile[R][C];
#pragma GCC unroll 24
    for (int n = 0; n < R * C; ++n) tile[n / C][n % C] = Batch(0.0);
    const double* weights = sums.weights + row * sums.n_terms;
    const double* in = sums.in + (sums.starts != nullptr ? sums.starts[row] : 0) * sums.in_stride + column;
    for (std::size_t k = 0; k < sums.n_terms; ++k, in += sums.in_stride) {
#pragma GCC unroll 24
        for (int n = 0; n < R * C; ++n) {
            tile[n / C][n % C] = xsimd::fma(Batch(weights[n / C * sums.n_terms + k]),
                                            Batch::load_unaligned(in + n % C * width), tile[n / C][n % C]);
        }
    }
#pragma GCC unroll 24
    for (int n = 0; n < R * C; ++n)
        tile[n / C][n % C].store_unaligned(sums.out + (row + n / C) * sums.out_stride + column + n % C * width);
}

/// The last tile of each direction overlaps the one before.
template <int R, int C>
[[gnu::flatten]] void sum_tiles(const RowSums& given) {
    const RowSums sums = given;  // a copy that no store can alias
    const auto fitted = [](std::size_t first, std::size_t size, std::size_t end) {
        return first + size < end ? first : end - size;
    };
    for (std::size_t column = 0; column < sums.length; column += C * width) {
        for (std::size_t row = 0; row < sums.n_rows; row += R)
            sum_tile<R, C>(sums, fitted(row, R, sums.n_rows), fitted(column, C * width, sums.length));
    }
}

void sum_short_rows(const RowSums& sums) {
    for (std::size_t row = 0; row < sums.n_rows; ++row) {
        const double* in = sums.in + (sums.starts != nullptr ? sums.starts[row] : 0) * sums.in_stride;
        for (std::size_t j = 0; j < sums.length; ++j) {
            double sum = 0;
            for (std::size_t k = 0; k < sums.n_terms; ++k)
                sum += sums.weights[row * sums.n_terms + k] * in[k * sums.in_stride + j];
            sums.out[row * sums.out_stride + j] = sum;
        }
    }
}

template <int R>
void sum_in_rows_of(const RowSums& sums) {
    constexpr int widest = 4 * (R + 1) <= n_vector_registers ? 4 : 2;
    sums.length >= widest* width ? sum_tiles<R, widest>(sums) : sum_tiles<R, 1>(sums);
}

}  // namespace

void sum_rows(const RowSums& sums) {
    if (sums.length < width || sums.n_rows == 0) return sum_short_rows(sums);
    static constexpr decltype(&sum_short_rows) by_height[] = {sum_in_rows_of<1>, sum_in_rows_of<2>, sum_in_rows_of<3>,
                                                              sum_in_rows_of<4>, sum_in_rows_of<5>, sum_in_rows_of<6>};
    // Tiles of equal heights overlap least.
    const std::size_t n_tiles = sums.starts == nullptr ? (sums.n_rows + 5) / 6 : sums.n_rows;
    by_height[(sums.n_rows - 1) / n_tiles](sums);
}

}  // namespace greenleaf::internal::simd::GREENLEAF_ISA

// NOLINTEND(*-avoid-c-arrays)
