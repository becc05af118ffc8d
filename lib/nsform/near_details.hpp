#pragma once

#include <vector>

#include "nsform/plan.hpp"
#include "tasks/context.hpp"

namespace greenleaf::detail {

/// For each level, in ascending order, the cells reached by the details of `source` on the families that `result` has.
/// The paper's algorithm leaves out what a coarser leaf receives there, and its error then stalls on an unbalanced
/// tree.
std::vector<std::vector<Index>> cells_near_details(const Geometry& geometry, const Plan& plan, const Family& source,
                                                   const Family& result, std::size_t n_families, Context& context);

}  // namespace greenleaf::detail
