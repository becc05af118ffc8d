#pragma once

namespace greenleaf::internal::simd {

/// Blocks hold a whole family, the children of one box, so that a SIMD lane is a sibling.
/// Bit a of a lane's number is set in the upper half of axis a.
inline constexpr int n_lanes = 8;

/// One number for each sibling.
struct alignas(n_lanes * sizeof(double)) Lanes {
    double lane[n_lanes];  // NOLINT(*-avoid-c-arrays): std::array would put inline code into the kernels' objects
};

/// The same in single precision, which takes half the time and half the cache.
struct alignas(n_lanes * sizeof(float)) SingleLanes {
    float lane[n_lanes];  // NOLINT(*-avoid-c-arrays)
};

enum class Precision { full, single };

template <class Entry>
inline constexpr Precision precision_of = sizeof(Entry) == sizeof(Lanes) ? Precision::full : Precision::single;

}  // namespace greenleaf::internal::simd
