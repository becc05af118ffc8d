#pragma once

#include <span>

#include "kernel/operator_form.hpp"
#include "operator/drive/convolution.hpp"
#include "operator/drive/operator_gain.hpp"

namespace greenleaf::internal::operators {

/// Decomposes `sources` as far as the operator can see, applies it, and checks the budget against the result's norm,
/// going again if that was overestimated. The result's error is `share` of what the space's tolerances allow.
Solution solve_form(const SpacePtr& space, const OperatorForm& form, const OperatorGain& gain,
                    std::span<const Source> sources, Context& context, double share);

/// For a result of the size `size` whose error could not be brought under `error`.
std::string cancellation_warning(const SpaceData& space, double size, double error);

}  // namespace greenleaf::internal::operators
