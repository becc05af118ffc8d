#include "simd/instruction_set.hpp"

#include <algorithm>
#include <cstdlib>
#include <string>

#include "greenleaf/errors.hpp"

namespace greenleaf::internal::simd {
namespace {

InstructionSet choose_instruction_set() {
    const char* wanted = std::getenv("GREENLEAF_INSTRUCTION_SET");  // NOLINT(concurrency-mt-unsafe): read once
    if (wanted == nullptr || *wanted == '\0') return best_instruction_set();
    for (const auto set : {InstructionSet::baseline, InstructionSet::avx2, InstructionSet::avx512}) {
        if (name_of(set) == wanted) return std::min(set, best_instruction_set());
    }
    throw InputError(std::string("GREENLEAF_INSTRUCTION_SET is \"") + wanted + "\"; use baseline, avx2 or avx512");
}

}  // namespace

InstructionSet best_instruction_set() {
#ifdef GREENLEAF_AVX2_KERNELS
    // xsimd 8's own dispatch misreads the processor.
    __builtin_cpu_init();
    if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma")) return InstructionSet::baseline;
#ifdef GREENLEAF_AVX512_KERNELS
    if (__builtin_cpu_supports("avx512f")) return InstructionSet::avx512;
#endif
    return InstructionSet::avx2;
#else
    return InstructionSet::baseline;
#endif
}

InstructionSet active_instruction_set() {
    static const InstructionSet active = choose_instruction_set();
    return active;
}

std::string_view name_of(InstructionSet set) {
    return set == InstructionSet::avx512 ? "avx512" : set == InstructionSet::avx2 ? "avx2" : "baseline";
}

}  // namespace greenleaf::internal::simd
