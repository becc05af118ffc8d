#include "simd/contraction.hpp"

#include "simd/instruction_set.hpp"
#include "simd/witness.hpp"

namespace greenleaf::internal::simd {

namespace baseline {
extern const ContractionKernels contractions;
}
namespace avx2 {
extern const ContractionKernels contractions;
}
namespace avx512 {
extern const ContractionKernels contractions;
}

const ContractionKernels& contraction_kernels([[maybe_unused]] InstructionSet set) {
#if defined(GREENLEAF_X86_KERNELS) && defined(GREENLEAF_SANITIZED)
    if (set == InstructionSet::avx512) return witnessed<avx512::contractions>();
    if (set == InstructionSet::avx2) return witnessed<avx2::contractions>();
#elif defined(GREENLEAF_X86_KERNELS)
    if (set == InstructionSet::avx512) return avx512::contractions;
    if (set == InstructionSet::avx2) return avx2::contractions;
#endif
    return baseline::contractions;
}

const ContractionKernels& contraction_kernels() {
    return contraction_kernels(active_instruction_set());
}

}  // namespace greenleaf::internal::simd
