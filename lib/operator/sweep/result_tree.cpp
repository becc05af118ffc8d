#include "operator/sweep/result_tree.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "function/limits.hpp"
#include "operator/sweep/near_details.hpp"
#include "operator/sweep/tile_sweep.hpp"
#include "operator/sweep/tiles.hpp"
#include "tree/tail.hpp"
#include "tree/two_scale.hpp"

namespace greenleaf::internal::operators {
namespace {

/// A round aims this far under the allowed error, which saves rounds that would each split a few boxes.
constexpr double aim = 0.8;

/// A result is smoother than its source, whose sharp features the tree already has, so its decay is trusted further.
constexpr double least_tail_ratio = 0.2;

bool is_leaf(const Geometry& geometry, const Family& family, int lane) {
    return !family.children[lane] && geometry.has_lane(family.key.level, lane);
}

bool has_leaf(const Geometry& geometry, const Family& family) {
    for (int lane = 0; lane < n_lanes; ++lane) {
        if (is_leaf(geometry, family, lane)) return true;
    }
    return false;
}

}  // namespace

ResultTree::ResultTree(const SpaceData& space, const Plan& plan, const Family& source, const Pruning& unseen,
                       BlockPool& pool, Context& context)
    : space_(space), plan_(plan), source_(source), pool_(pool), context_(context) {
    copy_tree(add_node(*root_, nullptr), source, unseen);
    n_source_families_ = nodes_.size() + unseen.dropped.size();
    near_details_ = junctions_near_details(space.geometry, plan, source, *root_, nodes_.size(), context);
    run_round();
}

ResultTree::Node& ResultTree::add_node(Family& family, Node* parent) {
    return nodes_.emplace_back(Node{&family, parent});
}

ResultTree::Node& ResultTree::split(Node& node, int lane) {
    auto& child = node.family->children[lane];
    child = std::make_unique<Family>();
    child->key = child_key(node.family->key, lane);
    node.tails[lane] = 0;
    return add_node(*child, &node);
}

void ResultTree::copy_tree(Node& node, const Family& source, const Pruning& unseen) {
    for (int lane = 0; lane < n_lanes; ++lane) {
        const Family* child = source.children[lane].get();
        if (child != nullptr && !unseen.dropped.contains(child)) copy_tree(split(node, lane), *child, unseen);
    }
}

std::vector<double> ResultTree::costs(const CostModel& cost_model) const {
    std::vector<double> all;
    all.reserve(n_lanes * nodes_.size());
    for (const Node& node : nodes_) {
        for (const double tail : node.tails) {
            if (tail > 0) all.push_back(tail * cost_model.tail[node.family->key.level]);
        }
    }
    return all;
}

double ResultTree::error(const CostModel& cost_model) const {
    return cost_model.total(costs(cost_model));
}

bool ResultTree::improve(const CostModel& cost_model, double allowed, double size) {
    const std::vector<double> all = costs(cost_model);
    const double before = cost_model.total(all);
    if (before <= allowed) return false;
    const double largest = std::ranges::max(all);
    const double threshold = std::min(cost_model.ceiling(all, aim * allowed), aim * largest);

    Box worst;
    std::vector<std::pair<Node*, int>> chosen;
    for (Node& node : nodes_) {
        const int level = node.family->key.level;
        for (int lane = 0; lane < n_lanes; ++lane) {
            const double cost = node.tails[lane] * cost_model.tail[level];
            if (cost == largest) worst = space_.geometry.box(node.family->key, lane);
            if (cost > threshold && level < space_.accuracy.max_depth) chosen.emplace_back(&node, lane);
        }
    }
    if (chosen.empty()) throw_unresolved(space_, "result", worst, before / size, "the depth limit is reached");
    if (n_source_families_ + 2 * (nodes_.size() + chosen.size()) > most_families(space_)) {
        throw_unresolved(space_, "result", worst, before / size, "the memory limit is reached");
    }
    for (const auto& [node, lane] : chosen) split(*node, lane);
    run_round();
    return true;
}

void ResultTree::run_round() {
    std::vector<std::vector<Node*>> levels(deepest_level + 1);
    std::map<const Family*, Corrections*> fresh;
    for (std::size_t n = n_done_; n < nodes_.size(); ++n) {
        levels[nodes_[n].family->key.level].push_back(&nodes_[n]);
        fresh[nodes_[n].family] = &nodes_[n].corrections;
    }
    Graph graph(context_, "application");
    const Round round{
        space_, plan_, source_, pool_, graph, nodes_.size(), tiles_need_cutting(space_, fresh.size(), context_)};
    for (int level = 0; level <= deepest_level; ++level) {
        std::ranges::sort(levels[level], {}, [](const Node* node) { return node->family->key.at; });
        if (!levels[level].empty()) add_sweeps(round, level, levels[level]);
        if (level < std::ssize(near_details_)) add_detail_sweeps(round, level, near_details_[level], *root_, fresh);
    }
    for (std::size_t n = n_done_; n < nodes_.size(); ++n) {
        Node& node = nodes_[n];
        const auto pass_down = [this, &node] { inherit(node); };
        const auto sum_up = [this, &node] { finish(node); };
        const std::array home_sums{node.home_done, node.parent != nullptr ? node.parent->home_done : nullptr};
        node.home_done = graph.add("pass down", pass_down, home_sums);
        std::vector<Graph::Task> awaited = std::move(node.corrections.writers);
        awaited.insert(awaited.end(), {node.home_done, node.narrow_done});
        graph.add("finish", sum_up, awaited);
    }
    graph.run();
    for (; n_done_ < nodes_.size(); ++n_done_) nodes_[n_done_].home_done = nullptr;
    for (Node& node : nodes_) {
        if (!has_leaf(space_.geometry, *node.family)) node.at_home = {};
    }
}

/// The home terms for every node, and the narrow terms for those with a leaf.
void ResultTree::add_sweeps(const Round& round, int level, const std::vector<Node*>& nodes) {
    const Geometry& geometry = round.space.geometry;
    const Plan& plan = round.plan;
    std::vector<Index> places(nodes.size());
    std::ranges::transform(nodes, places.begin(), [](const Node* node) { return node->family->key.at; });
    std::array<Graph::Task, 2> plans{};
    const Thresholds thresholds = plan.thresholds(level, TermGroup::home, round.n_families);
    const auto reach_of = [&](TermGroup group) {
        return plan.reach(level, group, plan.strongest(level, group), thresholds.skip);
    };
    const std::array reaches{reach_of(TermGroup::home), reach_of(TermGroup::narrow)};

    for (const Cluster& cluster : clusters_of(places, geometry.dimension())) {
        const auto inputs = std::make_shared<const Inputs>(round.space, round.source, level, false, round.pool);
        for (const Tile& tile : cluster) {
            for (const TermGroup group : {TermGroup::home, TermGroup::narrow}) {
                const bool at_home = group == TermGroup::home;
                TileWork work{inputs, {}, reaches[static_cast<int>(group)], thresholds};
                for (const std::size_t n : tile) {
                    if (!at_home && !has_leaf(geometry, *nodes[n]->family)) continue;
                    work.targets.push_back({places[n], at_home ? &nodes[n]->at_home : &nodes[n]->narrow});
                }
                if (work.targets.empty() || work.reach[0] == 0) continue;
                Graph::Task& planned = plans[static_cast<int>(group)];
                if (planned == nullptr)
                    planned = round.graph.add("plan", [=, &plan] { (void)plan.terms(level, group); });
                Graph::Task done = round.graph.reserve();
                const auto sweep = [=, &round, work = std::move(work)] {
                    round.graph.start(done, sweep_tile(round, work, round.plan.terms(level, group)));
                };
                round.graph.add(at_home ? "home terms" : "narrow terms", sweep, {&planned, 1});
                for (const std::size_t n : tile) (at_home ? nodes[n]->home_done : nodes[n]->narrow_done) = done;
            }
        }
    }
}

void ResultTree::inherit(Node& node) const {
    if (node.parent == nullptr || node.parent->at_home.empty()) return;
    const Key& key = node.family->key;
    Block inherited = pool_.take(source_.block.size());
    interpolate(space_.geometry, space_.accuracy.order, node.parent->at_home.view(), key.level - 1, key,
                inherited.data());
    add_scaled(inherited.view(), 1, node.at_home.view());
    node.at_home = std::move(inherited);
}

void ResultTree::finish(Node& node) const {
    const Geometry& geometry = space_.geometry;
    const int order = space_.accuracy.order;
    Family& family = *node.family;
    family.block = Block::copy_of(node.at_home.view(), source_.block.size());
    add_scaled(family.block.view(), 1, std::exchange(node.narrow, {}).view());
    Lanes* entries = family.block.data();
    for (const Correction& correction : node.corrections.all) {
        for (std::size_t m = 0; m < correction.coefficients.size(); ++m)
            entries[m].lane[correction.lane] += correction.coefficients[m];
    }
    node.corrections = {};

    const LaneValues squares = squared_norms(family.block.view());
    const std::array<Tail, n_lanes> tails =
        tails_of(family.block.view(), geometry.dimension(), order, least_tail_ratio);
    for (int lane = 0; lane < n_lanes; ++lane) {
        const bool noise = tails[lane].worst <= rounding_noise(std::sqrt(squares[lane]), order) * std::sqrt(order);
        node.tails[lane] = is_leaf(geometry, family, lane) && !noise ? tails[lane].error : 0;
    }
}

}  // namespace greenleaf::internal::operators
