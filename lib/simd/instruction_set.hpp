#pragma once

#include <string_view>

namespace greenleaf::internal::simd {

/// In ascending order. `baseline` is xsimd's default for the target, and the only one away from x86-64.
enum class InstructionSet { baseline, avx2, avx512 };

/// The widest set that was built and that this processor runs.
InstructionSet best_instruction_set();

/// The best set, unless the environment variable GREENLEAF_INSTRUCTION_SET names a lower one.
InstructionSet active_instruction_set();

std::string_view name_of(InstructionSet set);

}  // namespace greenleaf::internal::simd
