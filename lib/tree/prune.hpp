#pragma once

#include <unordered_set>

#include "tree/family.hpp"
#include "tree/gauge.hpp"

namespace greenleaf::detail {

struct Pruning {
    std::unordered_set<const Family*> dropped;  ///< With each family, all below it.
    double cost = 0;
};

/// The families of a redundant tree with the cheapest details, as many as cost at most `allowed` together.
Pruning plan_pruning(const Family& root, const Gauge& gauge, double allowed);

/// Drops those families, which leaves the tree redundant, and returns their cost.
double prune(Family& root, const Gauge& gauge, double allowed);

std::unique_ptr<Family> pruned_copy(const Family& root, const Pruning& pruning);

}  // namespace greenleaf::detail
