#pragma once

#include <vector>

#include "operator/plan/plan.hpp"
#include "tasks/context.hpp"

namespace greenleaf::internal::operators {

/// For each level, in ascending order, the junctions reached by the details of `source` on the families that `result`
/// has. The paper's algorithm leaves out what a coarser leaf receives there, and its error then stalls on an unbalanced
/// tree.
std::vector<std::vector<Index>> junctions_near_details(const Geometry& geometry, const Plan& plan, const Family& source,
                                                       const Family& result, std::size_t n_families, Context& context);

}  // namespace greenleaf::internal::operators
