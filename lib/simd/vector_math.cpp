#include "simd/vector_math.hpp"

namespace greenleaf::internal::simd {

const VectorMath& vector_math([[maybe_unused]] InstructionSet set) {
#ifdef GREENLEAF_AVX512_KERNELS
    if (set == InstructionSet::avx512) return avx512::vector_math_table;
#endif
#ifdef GREENLEAF_AVX2_KERNELS
    if (set == InstructionSet::avx2) return avx2::vector_math_table;
#endif
    return baseline::vector_math_table;
}

}  // namespace greenleaf::internal::simd
