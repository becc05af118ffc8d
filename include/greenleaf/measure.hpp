#pragma once

#include <optional>
#include <string>
#include <type_traits>
#include <vector>

#include "greenleaf/source.hpp"

namespace greenleaf {

/// Relative to the exact function's norm, or absolute if that is zero.
struct MeasuredError {
    double l2 = 0;
    double max = 0;
    std::optional<double> h1{};           ///< If that is the space's norm.
    std::vector<std::string> warnings{};  ///< The error is above the tolerance, or is itself uncertain.
};

/// The distance from `result` to `exact`, which is resolved a hundred times as accurately where it can be. Throws
/// `ToleranceError` if it cannot even be resolved to the space's tolerance.
template <int D>
GREENLEAF_API MeasuredError measure_error(const Function<D>& result, const std::type_identity_t<Source<D>>& exact,
                                          const Execution& execution = {});

template <int D>
GREENLEAF_API MeasuredError measure_error(const VectorField<D>& result,
                                          const std::type_identity_t<PerAxis<Source<D>, D>>& exact,
                                          const Execution& execution = {});

}  // namespace greenleaf
