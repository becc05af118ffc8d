#include "simd/vector_math.hpp"

#include <cmath>
#include <numbers>

#include "simd/kernels/xsimd.hpp"

// Inline code left in this object could be merged with a copy built for another processor. So each entry point is
// flattened, and everything else has internal linkage.

namespace greenleaf::internal::simd::GREENLEAF_ISA {
namespace {

using Batch = xsimd::batch<double>;
constexpr std::size_t width = Batch::size;
static_assert(vector_padding % width == 0);

// NOLINTBEGIN(*-avoid-c-arrays): std::array would put inline code into this object

Batch load(const Operand& operand, std::size_t row, std::size_t column) {
    const double* start = operand.data + row * operand.row_stride;
    return operand.one_per_row ? Batch(*start) : Batch::load_unaligned(start + column);
}

template <Batch (*function)(Batch)>
[[gnu::flatten]] void unary(double* out, const double* in, std::size_t n) {
    for (std::size_t i = 0; i < n; i += width) function(Batch::load_unaligned(in + i)).store_unaligned(out + i);
}

template <Batch (*function)(Batch, Batch)>
[[gnu::flatten]] void binary(double* out, const Operand* in, std::size_t n_rows, std::size_t n_columns) {
    const Operand first = in[0];
    const Operand second = in[1];
    for (std::size_t row = 0; row < n_rows; ++row, out += n_columns) {
        for (std::size_t i = 0; i < n_columns; i += width) {
            function(load(first, row, i), load(second, row, i)).store_unaligned(out + i);
        }
    }
}

/// `result`, but NaN wherever `x` is.
Batch keep_nan(Batch x, Batch result) {
    return xsimd::select(xsimd::isnan(x), x, result);
}

[[gnu::flatten]] void select(double* out, const Operand* in, std::size_t n_rows, std::size_t n_columns) {
    const Operand condition = in[0];
    const Operand first = in[1];
    const Operand second = in[2];
    for (std::size_t row = 0; row < n_rows; ++row, out += n_columns) {
        for (std::size_t i = 0; i < n_columns; i += width) {
            const Batch test = load(condition, row, i);
            const Batch chosen = xsimd::select(test == Batch(0.0), load(second, row, i), load(first, row, i));
            keep_nan(test, chosen).store_unaligned(out + i);
        }
    }
}

[[gnu::flatten]] void power(double* out, const double* in, std::size_t n, unsigned exponent) {
    for (std::size_t i = 0; i < n; i += width) {
        Batch square = Batch::load_unaligned(in + i);
        Batch product = (exponent & 1U) != 0 ? square : Batch(1.0);
        for (unsigned bits = exponent >> 1U; bits != 0; bits >>= 1U) {
            square *= square;
            if ((bits & 1U) != 0) product *= square;
        }
        product.store_unaligned(out + i);
    }
}

[[gnu::flatten]] void widen(const double* in, std::size_t n, double& lower, double& upper) {
    Batch low(lower);
    Batch high(upper);
    for (std::size_t i = 0; i < n; i += width) {
        const Batch x = Batch::load_unaligned(in + i);
        low = xsimd::select(x < low, x, low);
        high = xsimd::select(x > high, x, high);
    }
    double lows[width];
    double highs[width];
    low.store_unaligned(lows);
    high.store_unaligned(highs);
    double least = lows[0];
    double most = highs[0];
    for (std::size_t i = 1; i < width; ++i) {
        least = lows[i] < least ? lows[i] : least;
        most = highs[i] > most ? highs[i] : most;
    }
    lower = least;
    upper = most;
}

/// A scalar fallback for the rare arguments outside the range of a vector method.
Batch lane_by_lane(double (*function)(double) noexcept, Batch x) {
    double lanes[width];
    x.store_unaligned(lanes);
    for (double& lane : lanes) lane = function(lane);
    return Batch::load_unaligned(lanes);
}

// NOLINTEND(*-avoid-c-arrays)

/// The Taylor series of sine (n = 2) or cosine (n = 1) in x, the squared argument, without its leading 1 and over x.
template <int n>
Batch alternating_tail(Batch x, double coefficient = 1) {
    constexpr int last = 17;  // The next term is under 1e-19 for arguments up to pi/4.
    const double next = -coefficient / (n * (n + 1));
    if constexpr (n + 2 > last) {
        return Batch::broadcast(next);
    } else {
        return xsimd::fma(x, alternating_tail<n + 2>(x, next), Batch(next));
    }
}

/// Clamps `x` to +-`limit`, and NaN to `limit`. Larger arguments would overflow a conversion to an integer in xsimd.
Batch clamped(Batch x, double limit) {
    return xsimd::max(xsimd::select(x < Batch(limit), x, Batch(limit)), Batch(-limit));
}

Batch floor(Batch x) {
    constexpr double all_whole = 0x1p52;
    return xsimd::select(xsimd::abs(x) < Batch(all_whole), xsimd::floor(clamped(x, all_whole)), x);
}

/// sin(x + `quarter_turns` pi/2). xsimd's sine has tables that the linker would merge across sets.
template <int quarter_turns>
Batch sine(Batch x) {
    // pi/2 in three parts. The first two have 33 bits, so their products with a count under 2^20 are exact.
    constexpr double high = 0x1.921fb544p+0;
    constexpr double middle = 0x1.0b4611a6p-34;
    constexpr double low = 0x1.3198a2e037073p-69;
    constexpr double largest = 1e6;
    if (xsimd::any(xsimd::abs(x) > Batch(largest))) return lane_by_lane(quarter_turns == 0 ? ::sin : ::cos, x);

    const Batch count = xsimd::nearbyint(x * (1 / (high + middle)));
    const Batch rest = x - count * high - count * middle - count * low;
    const Batch square = rest * rest;
    const Batch odd = xsimd::fma(rest * square, alternating_tail<2>(square), rest);
    const Batch even = xsimd::fma(square, alternating_tail<1>(square), Batch(1.0));

    const Batch turns = count + static_cast<double>(quarter_turns);
    const Batch quadrant = turns - 4.0 * floor(turns * 0.25);
    const Batch size = xsimd::select(xsimd::abs(quadrant - 2.0) == Batch(1.0), even, odd);
    return xsimd::select(quadrant >= Batch(2.0), -size, size);
}

Batch indicator(Batch x, Batch::batch_bool_type holds) {
    return keep_nan(x, xsimd::select(holds, Batch(1.0), Batch(0.0)));
}

// clang-format off
Batch add(Batch a, Batch b) { return a + b; }
Batch subtract(Batch a, Batch b) { return a - b; }
Batch multiply(Batch a, Batch b) { return a * b; }
Batch divide(Batch a, Batch b) { return a / b; }
Batch max(Batch a, Batch b) { return keep_nan(a, xsimd::select(a > b, a, b)); }
Batch abs(Batch x) { return xsimd::abs(x); }
Batch is_negative(Batch x) { return indicator(x, x < Batch(0.0)); }
Batch is_zero(Batch x) { return indicator(x, x == Batch(0.0)); }
Batch is_positive(Batch x) { return indicator(x, x > Batch(0.0)); }
Batch sqrt(Batch x) { return xsimd::sqrt(x); }
Batch tanh(Batch x) { return keep_nan(x, xsimd::tanh(clamped(x, 20))); }
Batch log(Batch x) { return keep_nan(x, xsimd::log(x)); }
// clang-format on

/// xsimd's exponential overflows a little before the true one does.
constexpr double largest_exponent = 709;

Batch exp(Batch x) {
    if (xsimd::any(x > Batch(largest_exponent))) return lane_by_lane(::exp, x);
    return keep_nan(x, xsimd::exp(clamped(x, largest_exponent)));
}

Batch cosh(Batch x) {
    if (xsimd::any(xsimd::abs(x) > Batch(largest_exponent))) return lane_by_lane(::cosh, x);
    const Batch growing = xsimd::exp(clamped(xsimd::abs(x), largest_exponent));
    return keep_nan(x, 0.5 * growing + 0.5 / growing);
}

/// The Taylor series of erf(x) / x in x^2, from term `n` on.
template <int n>
Batch erf_series(Batch square, double coefficient) {
    constexpr int last = 18;  // The next term is under 1e-18 for arguments up to 1.
    const Batch term(coefficient / (2 * n + 1));
    if constexpr (n == last) {
        return term;
    } else {
        return xsimd::fma(square, erf_series<n + 1>(square, -coefficient / (n + 1)), term);
    }
}

/// Laplace's continued fraction, with one division at the end. From 2 on its error is under 1e-17.
Batch erfc_of_large(Batch x) {
    constexpr int n_terms = 44;
    Batch numerator = x;
    Batch denominator(1.0);
    for (int n = n_terms; n > 0; --n) {
        const Batch next = xsimd::fma(x, numerator, 0.5 * n * denominator);
        denominator = numerator;
        numerator = next;
    }
    return xsimd::exp(-x * x) * std::numbers::inv_sqrtpi * denominator / numerator;
}

/// xsimd's erf is off by up to 12 units in the last place below 1, and by 34 between 2 and 3.
Batch erf(Batch x) {
    const Batch size = clamped(xsimd::abs(x), 6);
    Batch result = size * erf_series<0>(size * size, 2 * std::numbers::inv_sqrtpi);
    if (xsimd::any(size > Batch(1.0))) result = xsimd::select(size > Batch(1.0), xsimd::erf(size), result);
    const auto is_between = (size > Batch(2.0)) & (size < Batch(3.0));
    if (xsimd::any(is_between)) result = xsimd::select(is_between, 1.0 - erfc_of_large(size), result);
    return keep_nan(x, xsimd::select(x < Batch(0.0), -result, result));
}

}  // namespace

constinit const VectorMath vector_math_table{
    .add = binary<add>,
    .subtract = binary<subtract>,
    .multiply = binary<multiply>,
    .divide = binary<divide>,
    .max = binary<max>,
    .select = select,
    .abs = unary<abs>,
    .floor = unary<floor>,
    .is_negative = unary<is_negative>,
    .is_zero = unary<is_zero>,
    .is_positive = unary<is_positive>,
    .sqrt = unary<sqrt>,
    .exp = unary<exp>,
    .log = unary<log>,
    .sin = unary<sine<0>>,
    .cos = unary<sine<1>>,
    .cosh = unary<cosh>,
    .tanh = unary<tanh>,
    .erf = unary<erf>,
    .power = power,
    .widen = widen,
};

}  // namespace greenleaf::internal::simd::GREENLEAF_ISA
