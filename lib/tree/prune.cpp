#include "tree/prune.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <unordered_map>

#include "invariant.hpp"
#include "tasks/graph.hpp"
#include "tree/sizes.hpp"
#include "tree/tail.hpp"
#include "tree/two_scale.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::tree {

namespace {

struct Candidate {
    const Family* family;
    double cost;
    double rank;  ///< The highest cost in its subtree.
};

using DetailCost = std::function<double(const Family&)>;

/// Lists children before their parents, and returns the rank.
double collect(const Family& family, const DetailCost& cost_of, bool stacks, std::vector<Candidate>& candidates) {
    double rank = 0;
    for (const auto& child : family.children) {
        if (child) rank = std::max(rank, collect(*child, cost_of, stacks, candidates));
    }
    if (family.key.level == 0) return rank;
    const double cost = cost_of(family) + (stacks ? rank : 0);
    candidates.push_back({&family, cost, std::max(rank, cost)});
    return candidates.back().rank;
}

Pruning cheapest(const Family& root, const DetailCost& cost_of, const CostModel& cost_model, double allowed) {
    std::vector<Candidate> candidates;
    collect(root, cost_of, cost_model.stacks, candidates);
    std::ranges::stable_sort(candidates, {}, &Candidate::rank);
    double spent = 0;
    auto kept = std::ranges::find_if(candidates, [&](const Candidate& candidate) {
        spent += candidate.cost == 0 ? 0 : cost_model.raised(candidate.cost / allowed);
        return !(spent <= 1);
    });
    if (kept != candidates.end()) {
        // The few families around a symmetric peak stay together. Otherwise rounding would choose among them, and the
        // value there would be far worse from one side.
        const auto first = std::ranges::lower_bound(candidates, tuning::aim * kept->rank, {}, &Candidate::rank);
        const auto end = std::ranges::upper_bound(candidates, kept->rank / tuning::aim, {}, &Candidate::rank);
        if (end - first <= std::min<std::ptrdiff_t>(n_lanes, std::ssize(candidates) / 2)) kept = first;
    }
    Pruning pruning;
    std::vector<double> costs;
    for (const Candidate& candidate : std::span(candidates.begin(), kept)) {
        pruning.dropped.insert(candidate.family);
        costs.push_back(candidate.cost);
    }
    pruning.cost = cost_model.total(std::move(costs));
    return pruning;
}

/// The root mean square of the detail of `family` over its parent's box.
double detail_density(const Family& family, const Geometry& geometry) {
    return family.detail / std::sqrt(geometry.volume_fraction(family.key.level - 1));
}

/// The error of the leaf that takes the place of `family`, where it is largest.
double error_without(const Family& family, const Geometry& geometry) {
    double below = 0;
    for (int lane = 0; lane < n_lanes; ++lane) {
        const Family* child = family.children[lane].get();
        below = std::max(below, child != nullptr ? error_without(*child, geometry) : family.errors[lane]);
    }
    return stacked(detail_density(family, geometry), below, family.block.size());
}

}  // namespace

Pruning plan_pruning(const Family& root, const CostModel& cost_model, double allowed) {
    const auto bound = [&](const Family& family) {
        return family.detail * cost_model.worst * cost_model.tail[family.key.level - 1];
    };
    return cheapest(root, bound, cost_model, allowed);
}

Pruning plan_pruning(const Family& root, const Geometry& geometry, int order, Norm norm, double allowed,
                     Context& context) {
    if (norm == Norm::l2) return cheapest(root, &Family::detail, {}, allowed);

    // No norm of a detail is under its L2 norm, so most need not be measured.
    std::vector<const Family*> light = families_of(root);
    std::erase_if(light, [&](const Family* family) {
        return family->key.level == 0 ||
               (norm == Norm::max ? detail_density(*family, geometry) : family->detail) > allowed;
    });
    std::unordered_map<const Family*, double> sizes;
    for (const Family* family : light) sizes[family] = 0;
    for_each_index(context, "measure details", light.size(), [&](std::size_t n) {
        const Key& key = light[n]->key;
        Block detail =
            interpolate(geometry, order, find_family(root, parent_key(key)).block.view(), key.level - 1, key);
        add_scaled(detail.view(), -1, light[n]->block.view());
        const LaneValues lanes = lane_sizes(geometry, order, key.level, detail.view(), norm);
        sizes.at(light[n]) = total_size({lanes.begin(), lanes.end()}, norm);
    });
    const auto measured = [&](const Family& family) { return sizes.contains(&family) ? sizes.at(&family) : HUGE_VAL; };
    return cheapest(root, measured, {.power = norm == Norm::max ? HUGE_VAL : 2, .stacks = true}, allowed);
}

void prune(Family& root, const Geometry& geometry, const Pruning& pruning) {
    GREENLEAF_ASSERT(!pruning.dropped.contains(&root));
    for (int lane = 0; lane < n_lanes; ++lane) {
        std::unique_ptr<Family>& child = root.children[lane];
        if (!child) continue;
        if (pruning.dropped.contains(child.get())) {
            root.errors[lane] = error_without(*child, geometry);
            child.reset();
        } else {
            prune(*child, geometry, pruning);
        }
    }
}

std::unique_ptr<Family> pruned_copy(const Family& root, const Geometry& geometry, const Pruning& pruning) {
    auto copy = std::make_unique<Family>(Family{
        root.key, Block::copy_of(root.block.view(), root.block.size()), {}, root.norms, root.detail, root.errors});
    for (int lane = 0; lane < n_lanes; ++lane) {
        const Family* child = root.children[lane].get();
        if (child == nullptr) continue;
        if (pruning.dropped.contains(child)) {
            copy->errors[lane] = error_without(*child, geometry);
        } else {
            copy->children[lane] = pruned_copy(*child, geometry, pruning);
        }
    }
    return copy;
}

}  // namespace greenleaf::internal::tree
