#include "tree/prune.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

namespace greenleaf::internal::tree {
namespace {

struct Candidate {
    const Family* family;
    double cost;
    double rank;  ///< The highest cost in its subtree.
};

/// Lists children before their parents, and returns the rank.
double collect(const Family& family, const CostModel& cost_model, std::vector<Candidate>& candidates) {
    double rank = 0;
    for (const auto& child : family.children) {
        if (child) rank = std::max(rank, collect(*child, cost_model, candidates));
    }
    if (family.key.level == 0) return rank;
    const double own = family.detail * cost_model.worst * cost_model.tail[family.key.level - 1];
    const double cost = cost_model.stacks ? own + rank : own;
    candidates.push_back({&family, cost, std::max(rank, cost)});
    return candidates.back().rank;
}

void drop(Family& family, const Pruning& pruning) {
    for (auto& child : family.children) {
        if (!child) continue;
        pruning.dropped.contains(child.get()) ? child.reset() : drop(*child, pruning);
    }
}

}  // namespace

Pruning plan_pruning(const Family& root, const CostModel& cost_model, double allowed) {
    std::vector<Candidate> candidates;
    collect(root, cost_model, candidates);
    std::ranges::stable_sort(candidates, {}, &Candidate::rank);

    Pruning pruning;
    double spent = 0;
    for (const Candidate& candidate : candidates) {
        const double part = candidate.cost == 0 ? 0 : cost_model.raised(candidate.cost / allowed);
        if (!(spent + part <= 1)) break;
        spent += part;
        pruning.dropped.insert(candidate.family);
    }
    pruning.cost = allowed * std::pow(spent, 1.0 / cost_model.power);
    return pruning;
}

double prune(Family& root, const CostModel& cost_model, double allowed) {
    const Pruning pruning = plan_pruning(root, cost_model, allowed);
    drop(root, pruning);
    return pruning.cost;
}

std::unique_ptr<Family> pruned_copy(const Family& root, const Pruning& pruning) {
    auto copy = std::make_unique<Family>(
        Family{root.key, Block::copy_of(root.block.view(), root.block.size()), {}, root.norms, root.detail});
    for (int lane = 0; lane < n_lanes; ++lane) {
        const Family* child = root.children[lane].get();
        if (child != nullptr && !pruning.dropped.contains(child)) copy->children[lane] = pruned_copy(*child, pruning);
    }
    return copy;
}

}  // namespace greenleaf::internal::tree
