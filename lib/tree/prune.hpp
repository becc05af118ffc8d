#pragma once

#include <unordered_set>

#include "tree/cost_model.hpp"
#include "tree/family.hpp"

namespace greenleaf::internal::tree {

struct Pruning {
    std::unordered_set<const Family*> dropped;  ///< With each family, all below it.
    double cost = 0;
};

/// The families of a redundant tree with the cheapest details, as many as cost at most `allowed` together.
Pruning plan_pruning(const Family& root, const CostModel& cost_model, double allowed);

/// Drops those families, which leaves the tree redundant, and returns their cost.
double prune(Family& root, const CostModel& cost_model, double allowed);

std::unique_ptr<Family> pruned_copy(const Family& root, const Pruning& pruning);

}  // namespace greenleaf::internal::tree
