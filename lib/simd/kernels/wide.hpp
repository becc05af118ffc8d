#pragma once

// The kernels are compiled once per instruction set. All that they use is in that set's namespace or inlined, because
// the linker would merge a shared inline function across the sets.

#include <cstdint>
#include <type_traits>
#include <utility>

#include "simd/kernels/xsimd.hpp"
#include "simd/lanes.hpp"

// NOLINTBEGIN(*-avoid-c-arrays): values must stay in registers, and std::array is shared inline code

namespace greenleaf::internal::simd::GREENLEAF_ISA {

using Batch = xsimd::batch<double>;
inline constexpr int width = static_cast<int>(Batch::size);
inline constexpr int n_parts = n_lanes / width;
inline constexpr int n_vector_registers = width == 8 ? 32 : 16;

/// An offset counts numbers from the start of a block, so that one table serves both precisions.
using Offset = std::uint32_t;

using EachLane = std::make_integer_sequence<int, width>;

/// One entry of a block in registers. A register of 16 floats also holds the entry of a second pencil, its twin.
template <class Number>
struct Entry {
    using Part = xsimd::batch<Number>;
    static constexpr int width = static_cast<int>(Part::size);
    static constexpr int n_pencils = width > n_lanes ? 2 : 1;
    static constexpr int n_parts = n_pencils * n_lanes / width;

    Part part[n_parts];

    template <class Make>
    static Entry of(const Make& make) {
        Entry entry;
#pragma GCC unroll 4
        for (int p = 0; p < n_parts; ++p) entry.part[p] = make(p);
        return entry;
    }

    static Entry all(Number value) {
        return of([&](int /*part*/) { return Part(value); });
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

using Wide = Entry<double>;

#ifdef __AVX512F__
/// Loads `entry` into both halves. With only AVX-512F, a half register would have to be one of the first sixteen.
inline __m512d load_twice(const float* entry) {
    return _mm512_maskz_broadcast_f64x4(0xFF, _mm256_castps_pd(_mm256_load_ps(entry)));
}
#endif

/// Loads one register of the entry at `offset`, together with the entry at `twin` if a register holds two.
template <class Number>
xsimd::batch<Number> load_part(const LanesOf<Number>* block, Offset offset, [[maybe_unused]] Offset twin, int part) {
    const auto* numbers = reinterpret_cast<const Number*>(block);
#ifdef __AVX512F__
    if constexpr (Entry<Number>::n_pencils == 2) {
        const __m256d upper = _mm256_castps_pd(_mm256_load_ps(numbers + twin));
        return _mm512_castpd_ps(_mm512_mask_broadcast_f64x4(load_twice(numbers + offset), 0xF0, upper));
    }
#endif
    return xsimd::batch<Number>::load_aligned(numbers + offset + part * Entry<Number>::width);
}

/// Loads one register of an entry that a pencil and its twin share.
template <class Number>
xsimd::batch<Number> load_for_all(const LanesOf<Number>* entry, int part) {
#ifdef __AVX512F__
    if constexpr (Entry<Number>::n_pencils == 2) return _mm512_castpd_ps(load_twice(entry->lane));
#endif
    return load_part<Number>(entry, 0, 0, part);
}

template <class Number>
void store_part(LanesOf<Number>* block, Offset offset, [[maybe_unused]] Offset twin, int part,
                xsimd::batch<Number> value) {
    auto* numbers = reinterpret_cast<Number*>(block);
#ifdef __AVX512F__
    if constexpr (Entry<Number>::n_pencils == 2) {
        const __m512d both = _mm512_castps_pd(value);
        _mm256_store_ps(numbers + offset, _mm256_castpd_ps(_mm512_maskz_extractf64x4_pd(0xFF, both, 0)));
        _mm256_store_ps(numbers + twin, _mm256_castpd_ps(_mm512_maskz_extractf64x4_pd(0xFF, both, 1)));
        return;
    }
#endif
    value.store_aligned(numbers + offset + part * Entry<Number>::width);
}

template <class Number>
Entry<Number> load(const LanesOf<Number>* block, Offset offset, Offset twin) {
    return Entry<Number>::of([&](int p) { return load_part<Number>(block, offset, twin, p); });
}

template <class Number>
void store(LanesOf<Number>* block, Offset offset, Offset twin, const Entry<Number>& value) {
#pragma GCC unroll 4
    for (int p = 0; p < Entry<Number>::n_parts; ++p) store_part<Number>(block, offset, twin, p, value.part[p]);
}

// Entries of doubles have no twin.

inline Wide load(const Lanes* block, Offset offset = 0) {
    return load<double>(block, offset, offset);
}

inline void store(Lanes* block, Offset offset, const Wide& value) {
    store<double>(block, offset, offset, value);
}

/// As many floats as a register has doubles.
using HalfFloats = float __attribute__((vector_size(width * sizeof(float)), may_alias));

/// Converts the entry to double precision.
inline Wide load(const SingleLanes* entry) {
    return Wide::of([&](int p) -> Batch {
        const HalfFloats floats = reinterpret_cast<const HalfFloats*>(entry)[p];
#ifdef __AVX512F__
        return _mm512_maskz_cvtps_pd(0xFF, floats);  // GCC 12 would convert it in two halves
#elif defined(__AVX__)
        return _mm256_cvtps_pd(floats);
#else
        return __builtin_convertvector(floats, Batch::register_type);
#endif
    });
}

/// Hides the value of `pointer` from the compiler, which would otherwise hoist every address made from it out of a
/// loop and then keep them all on the stack.
template <class Value>
Value* opaque(Value* pointer) {
    asm("" : "+r"(pointer));
    return pointer;
}

}  // namespace greenleaf::internal::simd::GREENLEAF_ISA

// NOLINTEND(*-avoid-c-arrays)
