#pragma once

#if defined(__x86_64__)
#include <xmmintrin.h>
#else
#include <cfenv>

#include "layers.hpp"
#endif

namespace greenleaf::internal::tasks {

/// For its lifetime the thread rounds to nearest, traps nothing and, on x86-64, flushes subnormals, which would
/// otherwise slow the kernels in every Gaussian's tail. Workers do not inherit a mode, so each task sets its own.
class FloatMode {
public:
#if defined(__x86_64__)
    FloatMode() : saved_(_mm_getcsr()) {
        _mm_setcsr(all_masked | flush_to_zero | subnormals_are_zero);
        // The tables are computed in long double, whose unit has a mode of its own.
        asm volatile("fnstcw %0" : "=m"(saved_x87_));
        if (saved_x87_ != default_x87) asm volatile("fldcw %0" : : "m"(default_x87));
    }
    ~FloatMode() {
        if (saved_x87_ != default_x87) asm volatile("fnclex; fldcw %0" : : "m"(saved_x87_));
        _mm_setcsr(saved_);
    }
#else
    FloatMode() {
        std::feholdexcept(&saved_);
        std::fesetround(FE_TONEAREST);
    }
    ~FloatMode() { std::fesetenv(&saved_); }
#endif
    FloatMode(const FloatMode&) = delete;
    FloatMode& operator=(const FloatMode&) = delete;
    FloatMode(FloatMode&&) = delete;
    FloatMode& operator=(FloatMode&&) = delete;

private:
#if defined(__x86_64__)
    static constexpr unsigned all_masked = 0x1F80;
    static constexpr unsigned flush_to_zero = 0x8000;
    static constexpr unsigned subnormals_are_zero = 0x0040;
    static constexpr unsigned short default_x87 = 0x037F;
    unsigned saved_;
    unsigned short saved_x87_ = 0;
#else
    std::fenv_t saved_{};
#endif
};

}  // namespace greenleaf::internal::tasks
