#pragma once

#include <span>

#include "facade/sources.hpp"
#include "greenleaf/measure.hpp"

namespace greenleaf::internal::facade {

/// The true error of `results`, measured in a space a hundred times as accurate, or as near to that as `exact` allows.
/// Throws
/// `ToleranceError` if `exact` cannot even be resolved to the space's tolerance. It lowers the call's memory limit.
MeasuredError measure_error(std::span<const Field> results, std::span<const RecipePtr> exact, const Call& call);

}  // namespace greenleaf::internal::facade
