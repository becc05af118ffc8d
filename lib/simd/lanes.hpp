#pragma once

namespace greenleaf::internal::simd {

/// A block holds a whole family, the children of one box, so that each SIMD lane is a sibling.
/// Bit a of a lane's number is set in the upper half of axis a.
inline constexpr int n_lanes = 8;

/// One number for each sibling. This is an entry of a block.
template <class Real>
struct alignas(n_lanes * sizeof(Real)) LanesOf {
    using Number = Real;
    Real lane[n_lanes];  // NOLINT(*-avoid-c-arrays): std::array would put inline code into the kernels' objects
};

// Code that serves both precisions is a template whose parameter `Entry` is one of these two types.
using Lanes = LanesOf<double>;
using SingleLanes = LanesOf<float>;

template <class Entry>
inline constexpr bool is_single = sizeof(Entry) == sizeof(SingleLanes);

enum class Precision { full, single };

template <class Entry>
inline constexpr Precision precision_of = is_single<Entry> ? Precision::single : Precision::full;

}  // namespace greenleaf::internal::simd
