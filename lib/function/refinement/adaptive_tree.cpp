#include "function/refinement/adaptive_tree.hpp"

#include <algorithm>
#include <functional>
#include <tuple>
#include <utility>

#include <fmt/format.h>

#include "function/limits.hpp"
#include "function/refinement/forecast.hpp"
#include "function/refinement/noise.hpp"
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

bool AdaptiveTree::improve(const CostModel& cost_model, double allowed) {
    using tuning::aim;
    std::vector<LeafCost> leaves = costs(cost_model);
    const double before = total_of(cost_model, leaves);
    if (before <= allowed || is_noise(cost_model, before, allowed)) return false;

    const auto refusal = [&](std::string_view reason, const Vector& place, std::string_view remedy) {
        return describe_unresolved(space_, subject_, reason, before / allowed, place, remedy);
    };
    if (const std::string reason = obstacle(before, allowed); !reason.empty())
        throw ToleranceError(refusal(reason, centre_of(worst_box(cost_model)), context_.memory().describe_limit()));
    if (converges_slowly(before)) {
        context_.memory().read_limits();
        if (const std::optional<Forecast> forecast = forecast_excess(*this, cost_model, leaves, allowed)) {
            const std::string reason = fmt::format(
                "following a jump, a kink or a thin layer would take over {:.2g} GB of memory", 1e-9 * forecast->bytes);
            throw SingularityError(refusal(reason, forecast->place.points.front(), context_.memory().describe_limit()),
                                   forecast->place);
        }
        leaves = costs(cost_model);
    }

    // Leaves at the depth limit keep their errors, and the others must make up for those.
    const auto can_split = [&](const LeafCost& leaf) {
        return leaf.leaf.family->key.level < space_.accuracy.max_depth;
    };
    const std::vector<double> free = costs_where(leaves, can_split);
    const double stuck = cost_model.total(costs_where(leaves, std::not_fn(can_split)));
    if (stuck >= aim * allowed && 2 * stuck >= cost_model.total(free)) {
        const int depth = space_.accuracy.max_depth;
        const bool is_users = depth < deepest_useful_level(space_.geometry);
        throw SingularityError(is_users ? refusal("the depth limit is reached", centre_of(worst_box(cost_model)),
                                                  fmt::format("raise max_depth (now {})", depth))
                                        : refusal("a jump or a pole is too rough even for the boxes at the depth limit",
                                                  centre_of(worst_box(cost_model)), {}),
                               points_at_depth_limit(space_, leaves, allowed));
    }

    const double room =
        allowed > 0 ? std::pow(std::max(0.0, 1 - cost_model.raised(stuck / allowed)), 1 / cost_model.power) : 0;
    const double largest = free.empty() ? 0 : std::ranges::max(free);
    const double threshold = std::clamp(cost_model.ceiling(free, aim * room * allowed, cost_left()),
                                        largest / tuning::refinement::most_gain, aim * largest);
    if (split_above(cost_model, threshold)) return true;
    throw ToleranceError(refusal("the memory limit is reached", centre_of(fullest_box(costs(cost_model), cost_model)),
                                 context_.memory().describe_limit()));
}

bool AdaptiveTree::refine(const CostModel& cost_model, double allowed) {
    bool changed = false;
    while (improve(cost_model, allowed)) changed = true;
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

/// A leaf that is typical of where the memory went, which need not be where the error is largest.
Box AdaptiveTree::fullest_box(const std::vector<LeafCost>& leaves, const CostModel& cost_model) const {
    if (leaves.empty()) return worst_box(cost_model);
    const std::vector<std::size_t> chosen = representatives_of(leaves, {.power = 0.5});
    const BoxRef& leaf = leaves[chosen[chosen.size() / 2]].leaf;
    return space_.geometry.box(leaf.family->key, leaf.lane);
}

int AdaptiveTree::remoteness(const Key& family, int lane) const {
    const SingularPlaces* exempt = space_.accuracy.exempt.get();
    return exempt != nullptr ? std::min(family.level, exempt->remoteness(space_.geometry.box(family, lane))) : 0;
}

/// Whether a tree of some size has doubled for little gain, as it does along a jump. Along a singular line the
/// error falls as the first power of the tree's size, and for a smooth function as the order over the dimension.
bool AdaptiveTree::converges_slowly(double error) {
    const Growth now{static_cast<double>(n_families()) * family_bytes(space_), error};
    if (now.bytes < 2 * mark_.bytes) return false;
    const Growth then = std::exchange(mark_, now);
    return now.bytes >= tuning::bytes::tested && n_families() >= tuning::refinement::smallest_tested_tree &&
           then.error < now.error * std::pow(now.bytes / then.bytes, tuning::margin);
}

}  // namespace greenleaf::internal::function
