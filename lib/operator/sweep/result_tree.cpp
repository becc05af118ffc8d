#include "operator/sweep/result_tree.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "function/limits.hpp"
#include "invariant.hpp"
#include "operator/sweep/near_details.hpp"
#include "operator/sweep/tile_sweep.hpp"
#include "operator/sweep/tiles.hpp"
#include "tree/tail.hpp"
#include "tree/two_scale.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::operators {

namespace {

bool is_leaf(const Geometry& geometry, const Family& family, int lane) {
    return !family.children[lane] && geometry.has_lane(family.key.level, lane);
}

bool has_leaf(const Geometry& geometry, const Family& family) {
    for (int lane = 0; lane < n_lanes; ++lane) {
        if (is_leaf(geometry, family, lane)) return true;
    }
    return false;
}

/// The norm of `source` on the family `key`, as if it were spread evenly over any leaf that holds that.
double norm_on(const Geometry& geometry, const Family& source, const Key& key) {
    const Family& family = find_family(source, key);
    const int level = family.key.level;
    if (level == key.level) return std::ranges::max(family.norms);
    return family.norms[lane_towards(key, level)] *
           std::sqrt(geometry.volume_fraction(key.level - 1) / geometry.volume_fraction(level));
}

}  // namespace

ResultTree::ResultTree(const SpaceData& space, const Plan& plan, const Family& source, const Pruning& passed_over,
                       double rounding, Pools& pools, Context& context)
    : AdaptiveTree(space, "result", context),
      plan_(plan),
      source_(source),
      spectra_(space, source),
      pools_(pools),
      rounding_(rounding) {
    copy_tree(nodes_.emplace_back(Node{root_.get(), nullptr}), source, passed_over);
    near_details_.resize(details_.size());
    run_round();
}

ResultTree::Node& ResultTree::split(Node& node, int lane) {
    GREENLEAF_ASSERT(is_leaf(space().geometry, *node.family, lane));
    auto& child = node.family->children[lane];
    child = std::make_unique<Family>();
    child->key = child_key(node.family->key, lane);
    node.tails[lane] = 0;
    return nodes_.emplace_back(Node{child.get(), &node});
}

void ResultTree::copy_tree(Node& node, const Family& source, const Pruning& passed_over) {
    if (source.key.level == std::ssize(details_)) details_.emplace_back();
    details_[source.key.level].push_back(&source);
    for (int lane = 0; lane < n_lanes; ++lane) {
        const Family* child = source.children[lane].get();
        if (child != nullptr && !passed_over.dropped.contains(child)) copy_tree(split(node, lane), *child, passed_over);
    }
}

std::vector<LeafCost> ResultTree::costs(const CostModel& cost_model) const {
    std::vector<LeafCost> all;
    all.reserve(n_lanes * nodes_.size());
    for (const Node& node : nodes_) {
        const double unit = cost_model.tail[node.family->key.level];
        for (int lane = 0; lane < n_lanes; ++lane) {
            if (node.tails[lane] > 0) all.push_back({unit * node.tails[lane], {node.family, lane}});
        }
    }
    return all;
}

void ResultTree::book(const CostModel& cost_model, Ledger& ledger) const {
    ledger.book(ended_in_noise_ ? error_part::rounding : error_part::result, error(cost_model));
    std::vector<double> skipped;
    std::vector<double> compressed;
    for (const Node& node : nodes_) {
        const double unit = plan_.excess() * plan_.cost_model().tail[node.family->key.level];
        const Omissions narrow = has_leaf(space().geometry, *node.family) ? node.of_narrow : Omissions();
        skipped.push_back(unit * (node.of_home.skipped + narrow.skipped));
        compressed.push_back(unit * (node.of_home.compressed + narrow.compressed));
    }
    ledger.book(error_part::skipping, plan_.cost_model().total(std::move(skipped)));
    ledger.book(error_part::compression, plan_.cost_model().total(std::move(compressed)));
}

bool ResultTree::is_noise(const CostModel& /*cost_model*/, double error, double allowed) {
    using tuning::sweeps::stall_margin;
    if (error <= tuning::aim * std::exchange(last_error_, error)) {
        n_families_at_gain_ = n_families();
        n_idle_passes_ = 0;
        return false;
    }
    ended_in_noise_ = error < stall_margin * rounding_;
    const bool has_doubled = n_families() >= 2 * n_families_at_gain_;
    return ended_in_noise_ ||
           (space().policy().shows_spikes(++n_idle_passes_, has_doubled) && error < stall_margin * allowed);
}

/// The leaves that this saves outweigh the rounds that it may add only where boxes are costly.
double ResultTree::cost_left() const {
    return space().policy().has_costly_boxes() ? tuning::refinement::cost_left : 1;
}

bool ResultTree::split_above(const CostModel& cost_model, double threshold) {
    return split_where([&](const Node& node, int lane) {
        return node.tails[lane] * cost_model.tail[node.family->key.level] > threshold;
    });
}

bool ResultTree::split_towards(std::span<const Key> families) {
    return std::ranges::max(families, {}, &Key::level).level <= space().accuracy.max_depth &&
           split_where([&](const Node& node, int lane) {
               return is_leaf(space().geometry, *node.family, lane) &&
                      std::ranges::count(families, child_key(node.family->key, lane)) > 0;
           });
}

bool ResultTree::split_where(const std::function<bool(const Node&, int lane)>& is_chosen) {
    std::vector<std::pair<Node*, int>> chosen;
    for (Node& node : nodes_) {
        const int level = node.family->key.level;
        for (int lane = 0; lane < n_lanes && level < space().accuracy.max_depth; ++lane) {
            if (is_chosen(node, lane)) chosen.emplace_back(&node, lane);
        }
    }
    if (n_blocks_per_family() * chosen.size() > room_for_families(space(), context())) return false;
    for (const auto& [node, lane] : chosen) split(*node, lane);
    run_round();
    return true;
}

/// The boxes that need corrections, for each level that has details.
std::vector<MissingBoxes> ResultTree::find_neighbours(const FreshFamilies& fresh) {
    const Geometry& geometry = space().geometry;
    int coarsest = deepest_level;
    for (const auto& [family, corrected] : fresh) coarsest = std::min(coarsest, family->key.level);
    if (plan_.is_for_points()) return {};
    std::vector<MissingBoxes> missing(details_.size());
    const int n_finer = std::max(0, static_cast<int>(details_.size()) - coarsest - 1);
    for_each_index(context(), "find neighbours", n_finer, [&](std::size_t n) {
        const int level = coarsest + 1 + static_cast<int>(n);
        if (n_done_ == 0)
            near_details_[level] = junctions_near_details(geometry, plan_, level, details_[level], nodes_.size());
        missing[level] = find_missing_boxes(geometry, *root_, fresh, level, near_details_[level]);
    });
    return missing;
}

/// On a leaf, the result is the sum of the home terms of its own and all coarser levels, the narrow terms, and the
/// corrections from its finer neighbours.
void ResultTree::run_round() {
    std::vector<std::vector<Node*>> levels(deepest_level + 1);
    FreshFamilies fresh;
    for (std::size_t n = n_done_; n < nodes_.size(); ++n) {
        levels[nodes_[n].family->key.level].push_back(&nodes_[n]);
        fresh[nodes_[n].family] = &nodes_[n].corrected;
    }
    const std::vector<MissingBoxes> missing = find_neighbours(fresh);

    Graph graph(context(), "application");
    const bool cuts_tiles = tiles_need_cutting(space(), fresh.size(), context());
    const Round round{space(), plan_, source_, spectra_, pools_, graph, nodes_.size(), cuts_tiles};
    for (int level = 0; level <= deepest_level; ++level) {
        std::ranges::sort(levels[level], {}, [](const Node* node) { return node->family->key.at; });
        if (!levels[level].empty()) add_sweeps(round, level, levels[level]);
        if (level < std::ssize(missing)) add_corrections(round, level, missing[level], fresh);
    }
    for (std::size_t n = n_done_; n < nodes_.size(); ++n) {
        Node& node = nodes_[n];
        const std::array home_sums{node.home_done, node.parent != nullptr ? node.parent->home_done : nullptr};
        const auto inherit = [this, &node] { pass_down(node); };
        const auto sum_up = [this, &node] { finish(node); };
        node.home_done = graph.add("pass down", inherit, home_sums);
        graph.add("finish", sum_up, std::array{node.home_done, node.corrected.done});
    }
    graph.run();

    for (; n_done_ < nodes_.size(); ++n_done_) nodes_[n_done_].home_done = nullptr;
    for (Node& node : nodes_) {
        if (!has_leaf(space().geometry, *node.family)) node.home = {};
    }
}

/// Adds the tasks that apply the home terms to all `nodes` of one level, and the narrow terms to those with a leaf.
void ResultTree::add_sweeps(const Round& round, int level, const std::vector<Node*>& nodes) const {
    using tuning::sweeps::attained;
    const Geometry& geometry = space().geometry;
    const auto needs = [&](const GroupSweep& sweep, const Node* node) {
        return !sweep.is_negligible() && (sweep.group == TermGroup::home || has_leaf(geometry, *node->family));
    };
    const std::array sweeps{GroupSweep(round, level, TermGroup::home), GroupSweep(round, level, TermGroup::narrow)};
    // Each group waits for both plans, so that they go through the tiles together and few inputs are held.
    std::vector<Graph::Task> plans;
    for (const GroupSweep& sweep : sweeps) {
        const TermGroup group = sweep.group;
        if (std::ranges::any_of(nodes, [&](const Node* node) { return needs(sweep, node); }))
            plans.push_back(round.graph.add("plan", [=, this] { (void)plan_.terms(level, group); }));
        if (!sweep.is_negligible() || (plan_.is_for_points() && group != TermGroup::home)) continue;
        const double error = attained * plan_.mass(level, group);
        for (Node* node : nodes)
            (group == TermGroup::home ? node->of_home : node->of_narrow).skipped =
                error * norm_on(geometry, source_, node->family->key);
    }

    const auto places_of = [](const std::vector<Node*>& some) {
        std::vector<Index> places(some.size());
        std::ranges::transform(some, places.begin(), [](const Node* node) { return node->family->key.at; });
        return places;
    };
    for (const Cluster& cluster : clusters_of(places_of(nodes), geometry.dimension())) {
        std::vector<Index> all;
        for (const Tile& tile : cluster) {
            for (const std::size_t n : tile) all.push_back(nodes[n]->family->key.at);
        }
        std::ranges::sort(all);
        const std::shared_ptr<Inputs> inputs = projection_inputs(round, level, std::move(all));
        for (const Tile& tile : cluster) {
            for (const GroupSweep& sweep : sweeps) {
                std::vector<Node*> targets;
                for (const std::size_t n : tile) {
                    if (needs(sweep, nodes[n])) targets.push_back(nodes[n]);
                }
                if (targets.empty()) continue;
                const bool is_home = sweep.group == TermGroup::home;
                const auto take = [targets, is_home](std::size_t n, Sum& sum) {
                    Node& node = *targets[n];
                    sum.widen();
                    (is_home ? node.home : node.family->block) = std::move(sum.blocks.full);
                    (is_home ? node.of_home : node.of_narrow) = {attained * sum.skipped, attained * sum.compressed};
                };
                Graph::Task done = add_tile(round, {sweep, inputs, places_of(targets), take}, plans);
                for (Node* node : targets) (is_home ? node->home_done : node->corrected.done) = done;
            }
        }
    }
}

/// The root mean square of `omissions` over a family on `level`.
double ResultTree::mean_error(const Omissions& omissions, int level) const {
    return plan_.excess() * (omissions.skipped + omissions.compressed) /
           std::sqrt(space().geometry.volume_fraction(std::max(0, level - 1)));
}

/// Adds the home terms of all coarser levels, interpolated from the parent, to those of the node's own level.
void ResultTree::pass_down(Node& node) const {
    const Key& key = node.family->key;
    node.home_error =
        std::hypot(mean_error(node.of_home, key.level), node.parent != nullptr ? node.parent->home_error : 0);
    if (node.parent == nullptr || node.parent->home.empty()) return;
    Block inherited =
        interpolate(space().geometry, space().accuracy.order, node.parent->home.view(), key.level - 1, key);
    add_scaled(inherited.view(), 1, node.home.view());
    node.home = std::move(inherited);
}

/// Completes the family's block, and estimates the tails and the pointwise errors of its leaves.
void ResultTree::finish(Node& node) const {
    const Geometry& geometry = space().geometry;
    const int order = space().accuracy.order;
    Family& family = *node.family;
    // The tree of a sum over points is never refined, so a family without children has no further use for `home`.
    if (plan_.is_for_points() &&
        std::ranges::none_of(family.children, [](const auto& child) { return child != nullptr; }))
        family.block = std::exchange(node.home, {});
    if (family.block.empty()) family.block = Block::zeros(source_.block.size());
    add_scaled(family.block.view(), 1, node.home.view());

    const LaneValues squares = squared_norms(family.block.view());
    const std::array<Tail, n_lanes> tails =
        tails_of(family.block.view(), geometry.dimension(), order, tuning::sweeps::least_decay);
    LaneValues peakedness{};
    peakedness.fill(1);
    if (space().accuracy.norm == Norm::max)
        peakedness = peakedness_of(family.block.view(), geometry.dimension(), order, order - 2);
    const double omitted = node.home_error + mean_error(node.of_narrow, family.key.level);
    const double unit = 1 / std::sqrt(geometry.volume_fraction(family.key.level));
    for (int lane = 0; lane < n_lanes; ++lane) {
        const bool noise = tails[lane].worst <= rounding_noise(std::sqrt(squares[lane]), order) * std::sqrt(order);
        node.tails[lane] = is_leaf(geometry, family, lane) && !noise ? peakedness[lane] * tails[lane].error : 0;
        node.tails[lane] = std::max(node.tails[lane], node.corrected.unseen[lane]);
        if (remoteness(family.key, lane) > 0) node.tails[lane] = 0;
        family.errors[lane] =
            omitted + unit * tails[lane].error * concentration(tails[lane].decay, family.block.size());
    }
}

}  // namespace greenleaf::internal::operators
