#pragma once

#include <string>
#include <vector>

#include "function/refinement/calculator.hpp"
#include "function/sources/source.hpp"
#include "tasks/context.hpp"

namespace greenleaf::internal::function {

/// `source` to the accuracy of `space`. Throws `ToleranceError`, naming the place and the accuracy reached, if the
/// depth or memory limit comes first, and `InputError` if the source is not finite over a region.
Field decompose(const SpacePtr& space, const Source& source, Context& context);
Field decompose(const SpacePtr& space, const Calculator& calculator, Context& context);

/// Throws `InputError` if the redundant tree is so small, without being zero, that its errors cannot be measured.
void require_squarable(const Family& root);

/// What the user should know about `source`, now that it has the redundant tree `root`.
std::vector<std::string> warnings_about(const Source& source, const Family& root);

inline constexpr const char* zero_callable =
    "the callable was zero at every point sampled; if it has a narrow peak, give its place as a feature";

}  // namespace greenleaf::internal::function
