#pragma once

// The kernels are compiled once per instruction set. All that they use is in that set's namespace or inlined, because
// the linker would merge a shared inline function across the sets.

#include <cstdint>
#include <type_traits>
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

using Floats = xsimd::batch<float>;

template <class Part>
Batch bits_of(Part part) {
    return __builtin_bit_cast(Batch::register_type, part.data);
}

/// One entry of a block in registers. With `Paired`, each double's bits are two floats.
template <bool Paired>
struct Entry {
    /// Not doubles throughout, with a cast at each operation: GCC would then spill the sums.
    using Part = std::conditional_t<Paired, Floats, Batch>;

    Part part[n_parts];

    template <class Make>
    static Entry of(const Make& make) {
        Entry entry;
#pragma GCC unroll 4
        for (int p = 0; p < n_parts; ++p) entry.part[p] = make(p);
        return entry;
    }

    static Part from_bits(Batch bits) { return __builtin_bit_cast(typename Part::register_type, bits.data); }

    static Entry all(double value) {
        return of([&](int /*part*/) { return from_bits(Batch(value)); });
    }

    friend Entry operator+(const Entry& a, const Entry& b) {
        return of([&](int p) { return a.part[p] + b.part[p]; });
    }
    friend Entry operator-(const Entry& a, const Entry& b) {
        return of([&](int p) { return a.part[p] - b.part[p]; });
    }
    friend Entry operator*(const Entry& a, const Entry& b) {
        return of([&](int p) { return a.part[p] * b.part[p]; });
    }
    friend Entry fma(const Entry& a, const Entry& b, const Entry& c) {
        return of([&](int p) { return xsimd::fma(a.part[p], b.part[p], c.part[p]); });
    }
};

using Wide = Entry<false>;

using EachLane = std::make_integer_sequence<int, width>;
using HalfFloats = float __attribute__((vector_size(width * sizeof(float))));

/// The sum of each pair, as a double.
template <int... Lane>
Batch sum_of_pairs(Floats pairs, std::integer_sequence<int, Lane...> /*lanes*/) {
    const auto floats = pairs.data;
    const auto swapped = __builtin_shufflevector(floats, floats, (Lane ^ 1)..., ((width + Lane) ^ 1)...);
    const auto sums = floats + swapped;
    const HalfFloats packed = __builtin_shufflevector(sums, sums, (2 * Lane)...);
#ifdef __AVX512F__
    return _mm512_maskz_cvtps_pd(0xFF, packed);  // GCC 12 would convert it in two halves
#elif defined(__AVX__)
    return _mm256_cvtps_pd(packed);
#else
    return __builtin_convertvector(packed, Batch::register_type);
#endif
}

/// Each number twice, as a float.
template <int... Lane>
Batch pairs_of(Batch values, std::integer_sequence<int, Lane...> /*lanes*/) {
    const auto floats = __builtin_convertvector(values.data, HalfFloats);
    return bits_of(Floats(__builtin_shufflevector(floats, floats, (Lane / 2)..., ((width + Lane) / 2)...)));
}

inline Batch load_part(const Lanes* block, Offset offset, int part) {
    return Batch::load_aligned(reinterpret_cast<const double*>(reinterpret_cast<const char*>(block) + offset) +
                               part * width);
}

inline void store_part(Lanes* block, Offset offset, int part, Batch value) {
    value.store_aligned(reinterpret_cast<double*>(reinterpret_cast<char*>(block) + offset) + part * width);
}

template <bool Paired = false>
Entry<Paired> load(const Lanes* block, Offset offset = 0) {
    return Entry<Paired>::of([&](int p) { return Entry<Paired>::from_bits(load_part(block, offset, p)); });
}

template <bool Paired>
void store(Lanes* block, Offset offset, const Entry<Paired>& value) {
#pragma GCC unroll 4
    for (int p = 0; p < n_parts; ++p) store_part(block, offset, p, bits_of(value.part[p]));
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
