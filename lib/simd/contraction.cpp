#include "simd/contraction.hpp"

#include "simd/instruction_set.hpp"
#include "simd/sanitized.hpp"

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

namespace {

template <const ContractionKernels& Kernels>
const ContractionKernels& wide_kernels() {
#ifdef GREENLEAF_SANITIZED
    static const ContractionKernels sanitized = [] {
        ContractionKernels kernels = Kernels;
        sanitize_sweeps<Kernels, Lanes>(kernels);
        sanitize_sweeps<Kernels>(kernels.singles);
        return kernels;
    }();
    return sanitized;
#else
    return Kernels;
#endif
}

}  // namespace

const ContractionKernels& contraction_kernels([[maybe_unused]] InstructionSet set) {
#ifdef GREENLEAF_AVX512_KERNELS
    if (set == InstructionSet::avx512) return wide_kernels<avx512::contractions>();
#endif
#ifdef GREENLEAF_AVX2_KERNELS
    if (set == InstructionSet::avx2) return wide_kernels<avx2::contractions>();
#endif
    return baseline::contractions;
}

const ContractionKernels& contraction_kernels() {
    return contraction_kernels(active_instruction_set());
}

}  // namespace greenleaf::internal::simd
