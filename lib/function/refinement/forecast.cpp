#include "function/refinement/forecast.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "function/limits.hpp"
#include "function/refinement/noise.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::function {
namespace {

constexpr std::size_t n_around_a_point = 27;

Box box_of(const Geometry& geometry, const LeafCost& leaf) {
    return geometry.box(leaf.leaf.family->key, leaf.leaf.lane);
}

/// The connected families around a leaf whose errors are like its own.
struct Front {
    std::vector<Vector> points;
    double n_leaves = 0;  ///< The number of leaves no larger than that leaf, with at least a tenth of its cost.
    double cost = 0;
};

Front front_around(const LeafCost& start_leaf, const Geometry& geometry, const CostModel& cost_model,
                   const std::vector<LeafCost>& leaves) {
    const Key& start = start_leaf.leaf.family->key;
    std::map<Index, std::vector<const LeafCost*>> unvisited;
    for (const LeafCost& leaf : leaves) {
        const auto [level, at] = leaf.leaf.family->key;
        const int finer = level - start.level;
        if (finer >= 0 && leaf.cost >= std::pow(tuning::negligible, 2) * start_leaf.cost)
            unvisited[{at[0] >> finer, at[1] >> finer, at[2] >> finer}].push_back(&leaf);
    }
    Front front;
    std::vector<double> costs;
    for (std::vector<Index> waiting{start.at}; !waiting.empty();) {
        const Index at = waiting.back();
        waiting.pop_back();
        const auto found = unvisited.extract(at);
        if (found.empty()) continue;
        front.points.push_back(centre_of(geometry.box({start.level, at}, 0)));
        for (const LeafCost* leaf : found.mapped()) {
            costs.push_back(leaf->cost);
            front.n_leaves += leaf->cost >= tuning::negligible * start_leaf.cost ? 1 : 0;
        }
        for (int n = 0; n < 27; ++n) waiting.push_back({at[0] + n % 3 - 1, at[1] + n / 3 % 3 - 1, at[2] + n / 9 - 1});
    }
    front.points.front() = centre_of(box_of(geometry, start_leaf));
    front.cost = cost_model.total(std::move(costs));
    return front;
}

/// The path from a leaf of a front down through the worst box of each level.
class Descent {
public:
    Descent(const LeafCost& start_leaf, Front front)
        : first_(start_leaf), last_(start_leaf), front_(std::move(front)) {}

    [[nodiscard]] Key next_family() const { return child_key(last_.leaf.family->key, last_.leaf.lane); }

    /// Steps down into `next_family`, whose leaves are among `leaves`.
    void descend(const std::vector<LeafCost>& leaves) {
        const Key key = next_family();
        std::array<double, n_lanes> costs{};
        for (const LeafCost& leaf : leaves) {
            if (leaf.leaf.family->key == key) costs[leaf.leaf.lane] = leaf.cost;
        }
        const auto worst = std::ranges::max_element(costs);
        last_ = {*worst, {last_.leaf.family->children[last_.leaf.lane].get(), static_cast<int>(worst - costs.begin())}};
        if (!(*worst > 0)) return;
        // The participation ratios say how many children share the error. That of the squares discounts faint ones.
        std::array<double, 3> sums{};
        for (const double cost : costs) {
            for (int n = 0; n < 3; ++n) sums[n] += std::pow(cost / *worst, 1 << n);
        }
        doublings_ += std::log2(sums[0] * sums[0] / sums[1]);
        sure_doublings_ += std::log2(sums[1] * sums[1] / sums[2]);
    }

    /// Whether the front's error would still be over `allowed` if all of it had been split this far. The worst
    /// child overstates a typical one, hence the safety factor.
    [[nodiscard]] bool falls_short(const CostModel& cost_model, double allowed) const {
        const double error = front_.cost * last_.cost / first_.cost * std::pow(growth(), n_levels() / cost_model.power);
        return error > tuning::safety * allowed;
    }

    /// The families that the whole front would have with one more level; 0 at a point. Its dimension shows after two
    /// levels, and until then only its present leaves count.
    [[nodiscard]] double n_families() const {
        if (front_.points.size() <= n_around_a_point) return 0;
        if (n_levels() < 2) return front_.n_leaves;
        return growth() == 1 ? 0 : front_.n_leaves * std::pow(growth(), n_levels() + 1) / (growth() - 1);
    }

    [[nodiscard]] Singularity place(const SpaceData& space) const {
        const double n_affordable = tuning::bytes::costly / family_bytes(space);
        const double n_finer = std::floor(std::log(n_affordable / front_.n_leaves) / std::log(std::max(2.0, growth())));
        const double side = longest_side(box_of(space.geometry, first_));
        return {front_.points, 2 * side, side / std::exp2(std::clamp<double>(n_finer, 0, n_levels()))};
    }

    [[nodiscard]] const LeafCost& start_leaf() const { return first_; }

private:
    [[nodiscard]] int n_levels() const { return last_.leaf.family->key.level - first_.leaf.family->key.level; }

    /// How many boxes of the front each one becomes: 2 along a curve, and 4 on a surface.
    [[nodiscard]] double growth() const {
        const bool is_point = front_.points.size() <= n_around_a_point ||
                              sure_doublings_ <= tuning::refinement::doublings_at_a_point * n_levels();
        // The singularity crosses more children of the worst box than of most, so leaves per family cap the growth.
        const double most = std::log2(front_.n_leaves / (tuning::aim * static_cast<double>(front_.points.size())));
        return is_point ? 1 : std::exp2(std::max(1.0, std::round(std::min(doublings_ / n_levels(), most))));
    }

    LeafCost first_;
    LeafCost last_;
    Front front_;
    double doublings_ = 0;
    double sure_doublings_ = 0;
};

/// A place that may be given up gets far less memory than one that decides whether there is a result at all.
double most_bytes_for(const AdaptiveTree& tree, const LeafCost& leaf) {
    const auto& [geometry, accuracy] = tree.space();
    const double hopeless = tuning::margin * tree.context().memory_limit();
    const Box box = box_of(geometry, leaf);
    if (!accuracy.exempt || accuracy.exempt->remoteness(box) > 0) return hopeless;
    // In a place that is already exempt, only the few leaves beside a probe are refined, so they need no limit.
    return accuracy.exempt->covers(box) ? HUGE_VAL : std::min(hopeless, accuracy.exempt->most_bytes());
}

}  // namespace

std::optional<Forecast> forecast_excess(AdaptiveTree& tree, const CostModel& cost_model,
                                        const std::vector<LeafCost>& leaves, double allowed) {
    const SpaceData& space = tree.space();
    const std::vector<std::size_t> chosen = representatives_of(leaves, cost_model);
    std::vector<Descent> descents;
    descents.reserve(chosen.size());
    for (const std::size_t n : chosen)
        descents.emplace_back(leaves[n], front_around(leaves[n], space.geometry, cost_model, leaves));
    std::vector<Forecast> excesses;
    const std::size_t majority = chosen.size() / 2 + 1;
    for (;;) {
        std::erase_if(descents, [&](const Descent& descent) {
            if (!descent.falls_short(cost_model, allowed)) return true;
            const double bytes = descent.n_families() * tree.n_blocks_per_family() * family_bytes(space);
            if (bytes <= most_bytes_for(tree, descent.start_leaf())) return false;
            excesses.push_back({bytes, descent.place(space)});
            return true;
        });
        if (excesses.size() >= majority) return excesses[majority - 1];
        std::vector<Key> families(descents.size());
        std::ranges::transform(descents, families.begin(), &Descent::next_family);
        if (excesses.size() + descents.size() < majority || !tree.split_towards(families)) return std::nullopt;
        const std::vector<LeafCost> finer = tree.costs(cost_model);
        for (Descent& descent : descents) descent.descend(finer);
    }
}

Singularity points_at_depth_limit(const SpaceData& space, const std::vector<LeafCost>& leaves, double allowed) {
    const auto& [geometry, accuracy] = space;
    const int level = std::min(accuracy.max_depth, tuning::singular::level_of_points);
    const double side = geometry.widest(level) * geometry.length();
    Singularity place{{}, side, side};
    for (const LeafCost& leaf : leaves) {
        const int own = leaf.leaf.family->key.level;
        if (own >= accuracy.max_depth || (own > tuning::singular::deepest_at_probes && leaf.cost > allowed))
            place.points.push_back(centre_of(box_of(geometry, leaf)));
    }
    std::ranges::sort(place.points);
    return place;
}

}  // namespace greenleaf::internal::function
