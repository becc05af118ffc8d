#include "simd/contraction.hpp"
#include "simd/kernels/wide.hpp"

// NOLINTBEGIN(*-avoid-c-arrays): std::array is shared inline code

namespace greenleaf::internal::simd::GREENLEAF_ISA {
namespace {

/// Some processors' prefetchers follow no more streams than this.
constexpr int most_unfetched = 3;
constexpr std::size_t entries_ahead = 16;

template <class Number, int N>
[[gnu::flatten]] void spread_columns(const Spread<LanesOf<Number>>& given) {
    const auto spread = given;  // a copy that no store can alias
    const Number* columns[N];
    Wide weights[N];
#pragma GCC unroll 8
    for (int c = 0; c < N; ++c) {
        columns[c] = spread.columns[c] + spread.first;
        weights[c] = load(spread.weights + c);
    }
    for (std::size_t m = 0, at = 0; m < spread.n; ++m, at += spread.stride) {
        Wide sum = spread.accumulate ? load(spread.to + m) : Wide::all(0);
#pragma GCC unroll 8
        for (int c = 0; c < N; ++c) {
            if constexpr (N > most_unfetched) __builtin_prefetch(columns[c] + at + entries_ahead * n_lanes);
            sum = fma(weights[c], Wide::all(columns[c][at]), sum);
        }
        store(spread.to + m, 0, sum);
    }
}

template <class Number, int... N>
void spread_by_count(const Spread<LanesOf<Number>>& spread, std::integer_sequence<int, N...> /*counts*/) {
    static constexpr decltype(&spread_columns<Number, 1>) by_count[] = {spread_columns<Number, N + 1>...};
    by_count[spread.n_columns - 1](spread);
}

}  // namespace

template <class Number>
void spread(const Spread<LanesOf<Number>>& spread) {
    spread_by_count(spread, std::make_integer_sequence<int, n_lanes>{});
}

template void spread(const Spread<Lanes>&);
template void spread(const Spread<SingleLanes>&);

}  // namespace greenleaf::internal::simd::GREENLEAF_ISA

// NOLINTEND(*-avoid-c-arrays)
