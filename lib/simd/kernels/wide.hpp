#pragma once

// The kernels are compiled once per instruction set. All that they use is in that set's namespace or inlined, because
// the linker would merge a shared inline function across the sets.

#include <cstdint>
#include <utility>
#include <xsimd/xsimd.hpp>

#include "simd/lanes.hpp"

// NOLINTBEGIN(*-avoid-c-arrays): values must stay in registers, and std::array is shared inline code

namespace greenleaf::internal::simd::GREENLEAF_ISA {

using Batch = xsimd::batch<double>;
inline constexpr int width = static_cast<int>(Batch::size);
inline constexpr int n_parts = n_lanes / width;

/// In bytes, from the start of a block.
using Offset = std::uint32_t;

/// One entry of a block in registers.
struct Wide {
    Batch part[n_parts];

    template <class Make>
    static Wide of(const Make& make) {
        Wide wide;
#pragma GCC unroll 4
        for (int p = 0; p < n_parts; ++p) wide.part[p] = make(p);
        return wide;
    }

    static Wide all(double value) {
        return of([&](int /*part*/) { return Batch(value); });
    }

    friend Wide operator+(const Wide& a, const Wide& b) {
        return of([&](int p) { return a.part[p] + b.part[p]; });
    }
    friend Wide operator-(const Wide& a, const Wide& b) {
        return of([&](int p) { return a.part[p] - b.part[p]; });
    }
    friend Wide operator*(const Wide& a, const Wide& b) {
        return of([&](int p) { return a.part[p] * b.part[p]; });
    }
    friend Wide fma(const Wide& a, const Wide& b, const Wide& c) {
        return of([&](int p) { return xsimd::fma(a.part[p], b.part[p], c.part[p]); });
    }
};

inline Batch load_part(const Lanes* block, Offset offset, int part) {
    return Batch::load_aligned(reinterpret_cast<const double*>(reinterpret_cast<const char*>(block) + offset) +
                               part * width);
}

inline void store_part(Lanes* block, Offset offset, int part, Batch value) {
    value.store_aligned(reinterpret_cast<double*>(reinterpret_cast<char*>(block) + offset) + part * width);
}

inline Wide load(const Lanes* block, Offset offset = 0) {
    return Wide::of([&](int p) { return load_part(block, offset, p); });
}

inline void store(Lanes* block, Offset offset, const Wide& value) {
#pragma GCC unroll 4
    for (int p = 0; p < n_parts; ++p) store_part(block, offset, p, value.part[p]);
}

/// `pointer`, of which the compiler knows nothing. It would otherwise hoist every address made from it out of a loop,
/// and then keep them on the stack.
template <class Value>
Value* opaque(Value* pointer) {
    asm("" : "+r"(pointer));
    return pointer;
}

}  // namespace greenleaf::internal::simd::GREENLEAF_ISA

// NOLINTEND(*-avoid-c-arrays)
