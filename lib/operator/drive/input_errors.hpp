#pragma once

#include <span>

#include "operator/drive/convolution.hpp"

namespace greenleaf::internal::operators {

// A user's source may be the end of a chain of calls, or reach beyond the box. The stages take it as exact.

/// Applies `convolution`, but not much more accurately than those `sources` that are functions are known. If that falls
/// short of the tolerance, the results' estimate includes their errors.
Solution solve_within_input_errors(const Convolution& convolution, std::span<const Source> sources, Context& context);

/// If the walls cut off more of `sources` than the tolerance allows, adds that to the estimate of `results`, with a
/// warning. `resolved` are the sources' decompositions.
void count_spills(const Convolution& convolution, std::span<const Source> sources, std::span<const Field> resolved,
                  std::span<Field> results, Context& context);

}  // namespace greenleaf::internal::operators
