#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "function/sources/source.hpp"
#include "tasks/context.hpp"

namespace greenleaf::internal::job {

/// Of a vector field: the root of the components' squared norms, or for `max` the largest.
double norm_of(std::span<const Field> components, Norm kind);

/// Relative to the exact function's norm, or absolute if that is zero.
struct MeasuredError {
    double l2 = 0;
    double max = 0;
    std::optional<double> h1;  ///< If that is the space's norm.
};

/// Compares in a space a hundred times as accurate as that of `results`. Adds to `warnings` if `exact` cannot be
/// resolved that well, or if the error is above the tolerance. Gives nothing if `exact` cannot be resolved at all.
std::optional<MeasuredError> measure_error(std::span<const Field> results, std::span<const Source> exact,
                                           Context& context, std::vector<std::string>& warnings);

}  // namespace greenleaf::internal::job
