#pragma once

#include "function/source.hpp"
#include "tasks/context.hpp"

namespace greenleaf::detail {

/// `source` to the accuracy of `space`. Throws `ToleranceError`, naming the place and the accuracy reached, if the
/// depth or memory limit comes first, and `InputError` if the source is not finite over a region.
Field decompose(const SpacePtr& space, const Source& source, Context& context);

}  // namespace greenleaf::detail
