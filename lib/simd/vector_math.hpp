#pragma once

#include <cstddef>

#include "simd/instruction_set.hpp"

namespace greenleaf::internal::simd {

/// Every length given to `VectorMath` is a multiple of this, so that no loop has a tail.
inline constexpr std::size_t vector_padding = 8;

/// A table of numbers. A `row_stride` of 0 repeats one row, and `one_per_row` repeats one column.
struct Operand {
    const double* data = nullptr;
    std::size_t row_stride = 0;
    bool one_per_row = false;
};

/// Arithmetic on arrays, entry by entry, to a few units in the last place. `out` may be one of the inputs.
/// A NaN in gives a NaN out, except from the branch that `select` does not take.
struct VectorMath {
    using Unary = void (*)(double* out, const double* in, std::size_t n);
    using Binary = void (*)(double* out, const Operand* in, std::size_t n_rows, std::size_t n_columns);

    Binary add, subtract, multiply, divide, max;
    Binary select;  ///< The second of three operands where the first is 1, the third where it is 0.
    Unary abs, floor, is_negative, is_zero, is_positive;
    Unary sqrt, exp, log, sin, cos, cosh, tanh, erf;

    /// It works by repeated squaring, which loses up to `exponent` / 2 units in the last place.
    void (*power)(double* out, const double* in, std::size_t n, unsigned exponent);

    /// Widens [`lower`, `upper`] to hold every entry that is not NaN.
    void (*widen)(const double* in, std::size_t n, double& lower, double& upper);
};

/// `set` must be one that the processor runs.
const VectorMath& vector_math(InstructionSet set);

namespace baseline {
extern const VectorMath vector_math_table;
}
namespace avx2 {
extern const VectorMath vector_math_table;
}
namespace avx512 {
extern const VectorMath vector_math_table;
}

}  // namespace greenleaf::internal::simd
