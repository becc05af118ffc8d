#include "nsform/application.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "function/limits.hpp"
#include "nsform/near_details.hpp"
#include "nsform/sweeps.hpp"
#include "nsform/tiles.hpp"
#include "tree/tail.hpp"
#include "tree/two_scale.hpp"

namespace greenleaf::detail {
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

Application::Application(const SpaceData& space, const Plan& plan, const Family& source, const Pruning& unseen,
                         BlockPool& pool, Context& context)
    : space_(space), plan_(plan), source_(source), pool_(pool), context_(context) {
    copy_tree(add_node(*root_, nullptr), source, unseen);
    n_source_families_ = nodes_.size() + unseen.dropped.size();
    near_details_ = cells_near_details(space.geometry, plan, source, *root_, nodes_.size(), context);
    run_round();
}

Application::Node& Application::add_node(Family& family, Node* parent) {
    return nodes_.emplace_back(Node{&family, parent});
}

Application::Node& Application::split(Node& node, int lane) {
    auto& child = node.family->children[lane];
    child = std::make_unique<Family>();
    child->key = child_key(node.family->key, lane);
    node.tails[lane] = 0;
    return add_node(*child, &node);
}

void Application::copy_tree(Node& node, const Family& source, const Pruning& unseen) {
    for (int lane = 0; lane < n_lanes; ++lane) {
        const Family* child = source.children[lane].get();
        if (child != nullptr && !unseen.dropped.contains(child)) copy_tree(split(node, lane), *child, unseen);
    }
}

std::vector<double> Application::costs(const Gauge& gauge) const {
    std::vector<double> all;
    all.reserve(n_lanes * nodes_.size());
    for (const Node& node : nodes_) {
        for (const double tail : node.tails) {
            if (tail > 0) all.push_back(tail * gauge.detail[node.family->key.level]);
        }
    }
    return all;
}

double Application::error(const Gauge& gauge) const {
    return gauge.total(costs(gauge));
}

bool Application::improve(const Gauge& gauge, double allowed, double size) {
    const std::vector<double> all = costs(gauge);
    const double before = gauge.total(all);
    if (before <= allowed) return false;
    const double largest = std::ranges::max(all);
    const double threshold = std::min(gauge.ceiling(all, aim * allowed), aim * largest);

    Box worst;
    std::vector<std::pair<Node*, int>> chosen;
    for (Node& node : nodes_) {
        const int level = node.family->key.level;
        for (int lane = 0; lane < n_lanes; ++lane) {
            const double cost = node.tails[lane] * gauge.detail[level];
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

void Application::run_round() {
    std::vector<std::vector<Node*>> levels(deepest_level + 1);
    std::map<const Family*, Gifts*> fresh;
    for (std::size_t n = n_done_; n < nodes_.size(); ++n) {
        levels[nodes_[n].family->key.level].push_back(&nodes_[n]);
        fresh[nodes_[n].family] = &nodes_[n].gifts;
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
        const std::array outer_sums{node.outer_done, node.parent != nullptr ? node.parent->outer_done : nullptr};
        node.outer_done = graph.add("pass down", pass_down, outer_sums);
        std::vector<Graph::Task> awaited = std::move(node.gifts.writers);
        awaited.insert(awaited.end(), {node.outer_done, node.narrow_done});
        graph.add("finish", sum_up, awaited);
    }
    graph.run();
    for (; n_done_ < nodes_.size(); ++n_done_) nodes_[n_done_].outer_done = nullptr;
    for (Node& node : nodes_) {
        if (!has_leaf(space_.geometry, *node.family)) node.outer = {};
    }
}

/// The outer band for every node, and the narrow terms for those with a leaf.
void Application::add_sweeps(const Round& round, int level, const std::vector<Node*>& nodes) {
    const Geometry& geometry = round.space.geometry;
    const Plan& plan = round.plan;
    std::vector<Index> places(nodes.size());
    std::ranges::transform(nodes, places.begin(), [](const Node* node) { return node->family->key.at; });
    std::array<Graph::Task, 2> plans{};
    const Thresholds thresholds = plan.thresholds(level, Band::outer, round.n_families);
    const auto reach_of = [&](Band band) {
        return plan.reach(level, band, plan.strongest(level, band), thresholds.skip);
    };
    const std::array reaches{reach_of(Band::outer), reach_of(Band::narrow)};

    for (const Cluster& cluster : clusters_of(places, geometry.dimension())) {
        const auto inputs = std::make_shared<const Inputs>(round.space, round.source, level, false, round.pool);
        for (const Tile& tile : cluster) {
            for (const Band band : {Band::outer, Band::narrow}) {
                const bool outer = band == Band::outer;
                TileWork work{inputs, {}, reaches[static_cast<int>(band)], thresholds};
                for (const std::size_t n : tile) {
                    if (!outer && !has_leaf(geometry, *nodes[n]->family)) continue;
                    work.targets.push_back({places[n], outer ? &nodes[n]->outer : &nodes[n]->narrow});
                }
                if (work.targets.empty() || work.reach[0] == 0) continue;
                Graph::Task& planned = plans[static_cast<int>(band)];
                if (planned == nullptr)
                    planned = round.graph.add("plan", [=, &plan] { (void)plan.terms(level, band); });
                Graph::Task done = round.graph.reserve();
                const auto sweep = [=, &round, work = std::move(work)] {
                    round.graph.start(done, sweep_tile(round, work, round.plan.terms(level, band)));
                };
                round.graph.add(outer ? "outer band" : "narrow terms", sweep, {&planned, 1});
                for (const std::size_t n : tile) (outer ? nodes[n]->outer_done : nodes[n]->narrow_done) = done;
            }
        }
    }
}

void Application::inherit(Node& node) const {
    if (node.parent == nullptr || node.parent->outer.empty()) return;
    const Key& key = node.family->key;
    Block inherited = pool_.take(source_.block.size());
    interpolate(space_.geometry, space_.accuracy.order, node.parent->outer.view(), key.level - 1, key,
                inherited.data());
    add_scaled(inherited.view(), 1, node.outer.view());
    node.outer = std::move(inherited);
}

void Application::finish(Node& node) const {
    const Geometry& geometry = space_.geometry;
    const int order = space_.accuracy.order;
    Family& family = *node.family;
    family.block = Block::copy_of(node.outer.view(), source_.block.size());
    add_scaled(family.block.view(), 1, std::exchange(node.narrow, {}).view());
    Lanes* entries = family.block.data();
    for (const Gift& gift : node.gifts.all) {
        for (std::size_t m = 0; m < gift.coefficients.size(); ++m) entries[m].lane[gift.lane] += gift.coefficients[m];
    }
    node.gifts = {};

    const LaneValues squares = squared_norms(family.block.view());
    const std::array<Tail, n_lanes> tails =
        tails_of(family.block.view(), geometry.dimension(), order, least_tail_ratio);
    for (int lane = 0; lane < n_lanes; ++lane) {
        const bool noise = tails[lane].worst <= rounding_noise(std::sqrt(squares[lane]), order) * std::sqrt(order);
        node.tails[lane] = is_leaf(geometry, family, lane) && !noise ? tails[lane].error : 0;
    }
}

}  // namespace greenleaf::detail
