#pragma once

#include <span>
#include <vector>

#include "operator/plan/plan.hpp"

namespace greenleaf::internal::operators {

/// The junctions, in ascending order, that the details of `holders` reach, which are families of the source on `level`.
/// The paper's algorithm leaves out what a coarser leaf receives there, and its error then stalls on an unbalanced
/// tree.
std::vector<Index> junctions_near_details(const Geometry& geometry, const Plan& plan, int level,
                                          std::span<const Family* const> holders, std::size_t n_families);

}  // namespace greenleaf::internal::operators
