#pragma once

#include <memory>
#include <unordered_set>

#include "tasks/context.hpp"
#include "tree/cost_model.hpp"
#include "tree/family.hpp"

namespace greenleaf::internal::tree {

struct Pruning {
    std::unordered_set<const Family*> dropped;  ///< With each family, all below it.
    double cost = 0;
};

/// The families of a redundant tree with the cheapest details, as many as can cost at most `allowed` together.
Pruning plan_pruning(const Family& root, const CostModel& cost_model, double allowed);

/// The same, with each detail measured in `norm`. So the cost is what the function loses, and not just a bound.
Pruning plan_pruning(const Family& root, const Geometry& geometry, int order, Norm norm, double allowed,
                     Context& context);

/// Drops the families, which leaves the tree redundant, and adds their details to the new leaves' errors.
void prune(Family& root, const Geometry& geometry, const Pruning& pruning);

std::unique_ptr<Family> pruned_copy(const Family& root, const Geometry& geometry, const Pruning& pruning);

}  // namespace greenleaf::internal::tree
