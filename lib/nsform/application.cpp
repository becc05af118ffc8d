#include "nsform/application.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "function/limits.hpp"
#include "nsform/near_details.hpp"
#include "nsform/tiles.hpp"
#include "tree/cell.hpp"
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
    std::map<const Family*, Node*> fresh;
    for (std::size_t n = n_done_; n < nodes_.size(); ++n) {
        levels[nodes_[n].family->key.level].push_back(&nodes_[n]);
        fresh[nodes_[n].family] = &nodes_[n];
    }
    Graph graph(context_, "application");
    for (int level = 0; level <= deepest_level; ++level) {
        std::ranges::sort(levels[level], {}, [](const Node* node) { return node->family->key.at; });
        if (!levels[level].empty()) add_sweeps(graph, level, levels[level]);
        if (level < std::ssize(near_details_)) add_detail_sweeps(graph, level, fresh);
    }
    for (std::size_t n = n_done_; n < nodes_.size(); ++n) {
        Node& node = nodes_[n];
        if (node.parent != nullptr) node.awaited.push_back(node.parent->finish);
        node.finish = graph.add(
            "pass down", [this, &node] { finish(node); }, node.awaited);
    }
    graph.run();
    for (; n_done_ < nodes_.size(); ++n_done_) nodes_[n_done_].finish = nullptr;
    for (Node& node : nodes_) {
        if (!has_leaf(space_.geometry, *node.family)) node.outer = {};
    }
}

/// The outer band for every node, and the narrow terms for those with a leaf.
void Application::add_sweeps(Graph& graph, int level, const std::vector<Node*>& nodes) {
    std::vector<Index> places(nodes.size());
    std::ranges::transform(nodes, places.begin(), [](const Node* node) { return node->family->key.at; });
    std::array<Graph::Task, 2> planned{};
    const Thresholds thresholds = plan_.thresholds(level, Band::outer, nodes_.size());
    const auto reach_of = [&](Band band) {
        return plan_.reach(level, band, plan_.strongest(level, band), thresholds.skip);
    };
    const std::array reaches{reach_of(Band::outer), reach_of(Band::narrow)};

    for (const Cluster& cluster : clusters_of(places, space_.geometry.dimension())) {
        const auto inputs = std::make_shared<const Inputs>(space_, source_, level, false, pool_);
        for (const Tile& tile : cluster) {
            for (const Band band : {Band::outer, Band::narrow}) {
                const Index reach = reaches[static_cast<int>(band)];
                std::vector<Target> targets;
                for (const std::size_t n : tile) {
                    if (band == Band::outer) targets.push_back({places[n], &nodes[n]->outer});
                    if (band == Band::narrow && has_leaf(space_.geometry, *nodes[n]->family)) {
                        targets.push_back({places[n], &nodes[n]->narrow});
                    }
                }
                if (targets.empty() || reach[0] == 0) continue;
                Graph::Task& plan = planned[static_cast<int>(band)];
                if (plan == nullptr) plan = graph.add("plan", [=, this] { (void)plan_.terms(level, band); });
                const auto sweep = [=, this, targets = std::move(targets)] {
                    sweep_tile(space_, *inputs, plan_.terms(level, band), targets, reach, thresholds);
                };
                Graph::Task task = graph.add(band == Band::outer ? "outer band" : "narrow terms", sweep, {&plan, 1});
                for (const std::size_t n : tile) nodes[n]->awaited.push_back(task);
            }
        }
    }
}

/// What the details on `level` add to the boxes that the result lacks inside fresh leaves, projected up into those.
void Application::add_detail_sweeps(Graph& graph, int level, const std::map<const Family*, Node*>& fresh) {
    std::vector<Index> places;
    std::vector<Cell> cells;
    for (const Index& at : near_details_[level]) {
        Cell cell = locate_cell(space_.geometry, *root_, level, at);
        for (int lane = 0; lane < n_lanes; ++lane) {
            const Path& path = cell.paths[lane];
            if (path.coarse < level && path.mirrored == 0 && fresh.contains(cell.holders[lane].family)) continue;
            cell.holders[lane] = {};
            cell.paths[lane] = {{}, level};
        }
        if (std::ranges::none_of(cell.holders, &BoxRef::family)) continue;
        places.push_back(at);
        cells.push_back(cell);
    }
    if (places.empty()) return;
    const Thresholds thresholds = plan_.thresholds(level, Band::detail, nodes_.size());
    const Index reach = plan_.reach(level, Band::detail, plan_.strongest(level, Band::detail), thresholds.skip);
    if (reach[0] == 0) return;
    Graph::Task plan = graph.add("plan", [=, this] { (void)plan_.terms(level, Band::detail); });

    for (const Cluster& cluster : clusters_of(places, space_.geometry.dimension())) {
        const auto inputs = std::make_shared<const Inputs>(space_, source_, level, true, pool_);
        for (const Tile& tile : cluster) {
            std::map<std::pair<Node*, int>, Gift*> gifts;
            std::vector<Receiver> receivers;
            for (const std::size_t n : tile) {
                Receiver& receiver = receivers.emplace_back(Receiver{places[n], cells[n].paths});
                for (int lane = 0; lane < n_lanes; ++lane) {
                    const auto& [family, its_lane] = cells[n].holders[lane];
                    if (family == nullptr) continue;
                    Node* owner = fresh.at(family);
                    Gift*& gift = gifts[{owner, its_lane}];
                    if (gift == nullptr) gift = &owner->gifts.emplace_back(Gift{its_lane});
                    receiver.gifts[lane] = gift;
                }
            }
            const auto sweep = [=, this, receivers = std::move(receivers)] {
                std::vector<Block> sums(receivers.size());
                std::vector<Target> targets(receivers.size());
                for (std::size_t n = 0; n < sums.size(); ++n) targets[n] = {receivers[n].at, &sums[n]};
                sweep_tile(space_, *inputs, plan_.terms(level, Band::detail), targets, reach, thresholds);
                for (std::size_t n = 0; n < sums.size(); ++n) deliver(std::move(sums[n]), level, receivers[n]);
            };
            Graph::Task task = graph.add("details", sweep, {&plan, 1});
            for (const auto& [leaf, gift] : gifts) {
                std::vector<Graph::Task>& awaited = leaf.first->awaited;
                if (awaited.empty() || awaited.back() != task) awaited.push_back(task);
            }
        }
    }
}

void Application::deliver(Block sum, int level, const Receiver& receiver) const {
    if (sum.empty()) return;
    filter_lanes(space_.geometry, space_.accuracy.order, level, receiver.paths, Direction::up, sum.data(), sum.data());
    const std::span<const Lanes> entries = sum.view();
    for (int lane = 0; lane < n_lanes; ++lane) {
        if (receiver.gifts[lane] == nullptr) continue;
        std::vector<double>& coefficients = receiver.gifts[lane]->coefficients;
        coefficients.resize(entries.size());
        for (std::size_t m = 0; m < entries.size(); ++m) coefficients[m] += entries[m].lane[lane];
    }
}

void Application::finish(Node& node) const {
    const Geometry& geometry = space_.geometry;
    const int order = space_.accuracy.order;
    Family& family = *node.family;
    const std::size_t size = source_.block.size();
    if (node.parent != nullptr && !node.parent->outer.empty()) {
        Block inherited = pool_.take(size);
        interpolate(geometry, order, node.parent->outer.view(), family.key.level - 1, family.key, inherited.data());
        add_scaled(inherited.view(), 1, node.outer.view());
        node.outer = std::move(inherited);
    }
    family.block = Block::copy_of(node.outer.view(), size);
    add_scaled(family.block.view(), 1, std::exchange(node.narrow, {}).view());
    Lanes* entries = family.block.data();
    for (const Gift& gift : node.gifts) {
        for (std::size_t m = 0; m < gift.coefficients.size(); ++m) entries[m].lane[gift.lane] += gift.coefficients[m];
    }
    node.gifts.clear();

    const LaneValues squares = squared_norms(family.block.view());
    const std::array<Tail, n_lanes> tails =
        tails_of(family.block.view(), geometry.dimension(), order, least_tail_ratio);
    for (int lane = 0; lane < n_lanes; ++lane) {
        const bool noise = tails[lane].worst <= rounding_noise(std::sqrt(squares[lane]), order) * std::sqrt(order);
        node.tails[lane] = is_leaf(geometry, family, lane) && !noise ? tails[lane].error : 0;
    }
}

}  // namespace greenleaf::detail
