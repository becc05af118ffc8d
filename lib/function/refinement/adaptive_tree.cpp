#include "function/refinement/adaptive_tree.hpp"

#include <algorithm>
#include <functional>
#include <tuple>

#include <fmt/format.h>

#include "function/limits.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::function {

namespace {

template <class Filter>
std::vector<double> costs_where(const std::vector<LeafCost>& leaves, Filter filter) {
    std::vector<double> costs;
    costs.reserve(leaves.size());
    for (const LeafCost& leaf : leaves) {
        if (filter(leaf)) costs.push_back(leaf.cost);
    }
    return costs;
}

double total_of(const CostModel& cost_model, const std::vector<LeafCost>& leaves) {
    return cost_model.total(costs_where(leaves, [](const LeafCost&) { return true; }));
}

}  // namespace

bool AdaptiveTree::improve(const CostModel& cost_model, double allowed, double size) {
    using tuning::refinement::aim;
    const std::vector<LeafCost> leaves = costs(cost_model);
    const double before = total_of(cost_model, leaves);
    if (before <= allowed || is_noise(cost_model, before, allowed)) return false;
    const auto refuse = [&](std::string_view reason) {
        throw_unresolved(space_, subject_, worst_box(cost_model), std::min(before, error(cost_model)) / size, reason,
                         context_);
    };

    const double needed = gigabytes_for_jumps(cost_model, leaves, allowed);
    if (needed > tuning::refinement::hopeless_excess * 1e-9 * context_.memory_limit()) {
        refuse(fmt::format("a jump or a singularity would take about {:.0e} GB of memory", needed));
    }

    if (const std::string reason = obstacle(before, allowed); !reason.empty()) refuse(reason);

    const auto can_split = [&](const LeafCost& leaf) {
        return leaf.leaf.family->key.level < space_.accuracy.max_depth;
    };
    const std::vector<double> free = costs_where(leaves, can_split);
    const double stuck = cost_model.total(costs_where(leaves, std::not_fn(can_split)));
    if (stuck >= aim * allowed && stuck >= cost_model.total(free)) refuse("the depth limit is reached");

    const double room =
        allowed > 0 ? std::pow(std::max(0.0, 1 - cost_model.raised(stuck / allowed)), 1 / cost_model.power) : 0;
    const double largest = free.empty() ? 0 : std::ranges::max(free);
    const double threshold = std::clamp(cost_model.ceiling(free, aim * room * allowed, cost_left()),
                                        largest / tuning::refinement::most_gain_per_pass, aim * largest);
    if (!split_above(cost_model, threshold)) refuse("the memory limit is reached");
    return true;
}

bool AdaptiveTree::refine(const CostModel& cost_model, double allowed, double size) {
    bool changed = false;
    while (improve(cost_model, allowed, size)) changed = true;
    return changed;
}

double AdaptiveTree::error(const CostModel& cost_model) const {
    return total_of(cost_model, costs(cost_model));
}

Box AdaptiveTree::worst_box(const CostModel& cost_model) const {
    const std::vector<LeafCost> leaves = costs(cost_model);
    if (leaves.empty()) return space_.geometry.box();
    const auto rank = [](const LeafCost& leaf) { return std::tuple(leaf.cost, leaf.leaf.family->key, leaf.leaf.lane); };
    const BoxRef worst = std::ranges::max(leaves, {}, rank).leaf;
    return space_.geometry.box(worst.family->key, worst.lane);
}

/// Along a jump the error falls as a power of the tree's size, so a hopeless case shows before its memory is taken.
/// Gives 0 until the growth is clear.
double AdaptiveTree::gigabytes_for_jumps(const CostModel& cost_model, const std::vector<LeafCost>& costs,
                                         double allowed) {
    const Growth now{static_cast<double>(n_families()) * family_bytes(space_),
                     cost_model.total(costs_where(costs, std::mem_fn(&LeafCost::rough)))};
    growth_.push_back(now);
    const auto earlier = std::find_if(growth_.rbegin(), growth_.rend(), [&](const Growth& then) {
        return tuning::refinement::extrapolated_growth * then.bytes <= now.bytes;
    });
    if (now.bytes < tuning::refinement::smallest_extrapolated_bytes || earlier == growth_.rend() ||
        !(allowed > 0 && allowed < now.error && now.error < earlier->error)) {
        return 0;
    }
    const double rate = std::log(now.bytes / earlier->bytes) / std::log(earlier->error / now.error);
    return 1e-9 * now.bytes * std::pow(now.error / allowed, rate);
}

}  // namespace greenleaf::internal::function
