#pragma once

#include <vector>

#include "nsform/plan.hpp"
#include "tasks/context.hpp"

namespace greenleaf::detail {

/// For each level, in ascending order, the families that `result` lacks and that a detail of `source` reaches.
/// The paper's algorithm leaves out what they receive, and its error then stalls on an unbalanced tree.
std::vector<std::vector<Index>> missing_families(const Geometry& geometry, const Plan& plan, const Family& source,
                                                 const Family& result, std::size_t n_families, Context& context);

}  // namespace greenleaf::detail
