#pragma once

#include <span>

#include "operator/drive/applicator.hpp"
#include "operator/drive/convolution.hpp"

namespace greenleaf::internal::operators {

/// Applies the operator of `first` to `sources`, and gives results in `space` that meet its tolerance or are zero to
/// within rounding. Throws `ToleranceError` otherwise.
Solution apply_operator(const SpacePtr& space, const Workspace& first, std::span<const Source> sources,
                        const Method& method, Context& context, Role role = Role::result);

}  // namespace greenleaf::internal::operators
