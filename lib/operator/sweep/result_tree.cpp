#include "operator/sweep/result_tree.hpp"

#include <fmt/format.h>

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
#include "tuning/function.hpp"
#include "tuning/operator.hpp"
#include "tuning/sweeps.hpp"

namespace greenleaf::internal::operators {

namespace {

/// Levels share their boxes in single precision until they have this many families, or all would be held to the end.
constexpr std::size_t most_sharing_boxes = 100;

bool is_leaf(const Geometry& geometry, const Family& family, int lane) {
    return !family.children[lane] && geometry.has_lane(family.key.level, lane);
}

bool has_leaf(const Geometry& geometry, const Family& family) {
    for (int lane = 0; lane < n_lanes; ++lane) {
        if (is_leaf(geometry, family, lane)) return true;
    }
    return false;
}

double felt_skipping(const Omissions& omissions) {
    return tuning::sweeps::skip_felt * (omissions.terms + omissions.contractions);
}

double felt_compression(const Omissions& omissions) {
    return tuning::sweeps::rule_felt * std::hypot(omissions.compressed, omissions.rounded);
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
        const double unit = plan_.cost_model().tail[node.family->key.level];
        const Omissions narrow = has_leaf(space().geometry, *node.family) ? node.narrow_omissions : Omissions();
        skipped.push_back(unit * (felt_skipping(node.home_omissions) + felt_skipping(narrow)));
        compressed.push_back(unit * (felt_compression(node.home_omissions) + felt_compression(narrow)));
    }
    ledger.book(error_part::skipping, plan_.cost_model().total(std::move(skipped)));
    ledger.book(error_part::compression, plan_.cost_model().total(std::move(compressed)));
}

bool ResultTree::is_noise(const CostModel& /*cost_model*/, double error, double allowed) {
    const bool stalled = !rounds_.empty() && error > tuning::verdict::least_progress * rounds_.back().error;
    rounds_.push_back({n_families(), error});
    ended_in_noise_ = stalled && error < tuning::rounding::noise_margin * rounding_;
    if (!stalled) n_families_at_gain_ = n_families();
    const bool spreads =
        space().geometry.dimension() > 1 &&
        static_cast<double>(n_families()) > tuning::gain::spike_growth * static_cast<double>(n_families_at_gain_);
    return ended_in_noise_ ||
           (spreads && space().accuracy.norm == Norm::max && error < tuning::gain::spike_margin * allowed);
}

/// Only in 3D do the leaves that this saves outweigh the rounds that it may add.
double ResultTree::cost_left() const {
    return space().geometry.dimension() == 3 ? tuning::refinement::cost_left : 1;
}

/// Polynomials of the order k follow a layer of the thickness t in a box of the side h to exp(-k^2 t / h).
std::string ResultTree::obstacle(double error, double allowed) const {
    const auto& [geometry, accuracy] = space();
    const std::size_t n = rounds_.size();
    const auto spread = [&](std::size_t round) {
        return static_cast<double>(rounds_[round].n_families) >=
               tuning::gain::surface_growth * static_cast<double>(rounds_[round - 1].n_families);
    };
    if (n < 3 || geometry.dimension() < 3 || !spread(n - 1) || !spread(n - 2) || 2 * error < rounds_[n - 2].error ||
        !(allowed > 0))
        return {};
    const double thickness = plan_.layer_thickness();
    if (thickness == 0) return {};
    const double side = accuracy.order * accuracy.order * thickness / std::log(error / allowed);
    double bytes =
        2 * static_cast<double>(rounds_[n - 1].n_families - rounds_[n - 2].n_families) * family_bytes(space());
    const int deepest = std::ranges::max_element(nodes_, {}, [](const Node& node) {
                            return node.family->key.level;
                        })->family->key.level;
    if (geometry.widest(deepest) <= side) return {};
    for (int level = deepest; level < deepest_level && geometry.widest(level) > side; ++level) bytes *= 4;
    if (bytes <= context().memory_limit()) return {};
    return fmt::format(
        "a layer about {:.1g} thick, along a wall or a jump where the source does not vanish, would take over {:.2g} "
        "GB of memory",
        thickness * geometry.length(), 1e-9 * bytes);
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

/// For each level that has details.
std::vector<MissingBoxes> ResultTree::find_neighbours(const FreshFamilies& fresh) {
    const Geometry& geometry = space().geometry;
    int coarsest = deepest_level;
    for (const auto& [family, corrected] : fresh) coarsest = std::min(coarsest, family->key.level);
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

void ResultTree::run_round() {
    std::vector<std::vector<Node*>> levels(deepest_level + 1);
    FreshFamilies fresh;
    for (std::size_t n = n_done_; n < nodes_.size(); ++n) {
        levels[nodes_[n].family->key.level].push_back(&nodes_[n]);
        fresh[nodes_[n].family] = &nodes_[n].corrected;
    }

    const std::vector<MissingBoxes> missing = find_neighbours(fresh);

    Graph graph(context(), "application");
    const Round round{space(), plan_, source_,       spectra_,
                      pools_,  graph, nodes_.size(), tiles_need_cutting(space(), fresh.size(), context())};
    auto single_boxes = std::make_shared<SingleBoxes>();
    std::size_t n_sharing = 0;
    for (int level = 0; level <= deepest_level; ++level) {
        std::ranges::sort(levels[level], {}, [](const Node* node) { return node->family->key.at; });
        if (!levels[level].empty()) add_sweeps(round, level, levels[level], single_boxes);
        n_sharing += levels[level].size();
        if (n_sharing > most_sharing_boxes) {
            single_boxes = std::make_shared<SingleBoxes>();
            n_sharing = 0;
        }
        if (level < std::ssize(missing)) add_detail_sweeps(round, level, missing[level], fresh);
    }
    for (std::size_t n = n_done_; n < nodes_.size(); ++n) {
        Node& node = nodes_[n];
        const auto pass_down = [this, &node] { inherit(node); };
        const auto sum_up = [this, &node] { finish(node); };
        const std::array home_sums{node.home_done, node.parent != nullptr ? node.parent->home_done : nullptr};
        node.home_done = graph.add("pass down", pass_down, home_sums);
        graph.add("finish", sum_up, std::array{node.home_done, node.corrected.done});
    }
    single_boxes.reset();
    graph.run();

    for (; n_done_ < nodes_.size(); ++n_done_) nodes_[n_done_].home_done = nullptr;
    for (Node& node : nodes_) {
        if (!has_leaf(space().geometry, *node.family)) node.home = {};
    }
}

/// The terms at home for every node, and the narrow ones for those with a leaf.
void ResultTree::add_sweeps(const Round& round, int level, const std::vector<Node*>& nodes,
                            const std::shared_ptr<SingleBoxes>& single_boxes) const {
    const Geometry& geometry = space().geometry;
    const Thresholds thresholds = plan_.thresholds(level, TermGroup::home, round.n_families);
    std::array<Index, 2> reaches{};
    for (const TermGroup group : {TermGroup::home, TermGroup::narrow}) {
        const Index& reach = reaches[static_cast<int>(group)] =
            plan_.reach(level, group, plan_.strongest(level, group), thresholds.skip);
        if (reach[0] > 0) continue;
        const double mass = plan_.mass(level, group);
        for (Node* node : nodes) node->omissions_of(group).terms = mass * norm_on(geometry, source_, node->family->key);
    }

    std::vector<Index> places(nodes.size());
    std::ranges::transform(nodes, places.begin(), [](const Node* node) { return node->family->key.at; });
    // The groups wait for both plans, so that they go through the tiles together and few inputs are held.
    std::array<Graph::Task, 2> plans{};
    for (const TermGroup group : {TermGroup::home, TermGroup::narrow}) {
        const auto is_target = [&](const Node* node) {
            return group == TermGroup::home || has_leaf(geometry, *node->family);
        };
        if (reaches[static_cast<int>(group)][0] > 0 && std::ranges::any_of(nodes, is_target))
            plans[static_cast<int>(group)] = round.graph.add("plan", [=, this] { (void)plan_.terms(level, group); });
    }
    for (const Cluster& cluster : clusters_of(places, geometry.dimension())) {
        std::vector<Index> targets;
        for (const Tile& tile : cluster) {
            for (const std::size_t n : tile) targets.push_back(places[n]);
        }
        std::ranges::sort(targets);
        const auto inputs = std::make_shared<Inputs>(round, level, std::move(targets), single_boxes);
        for (const Tile& tile : cluster) {
            for (const TermGroup group : {TermGroup::home, TermGroup::narrow}) {
                const bool is_home = group == TermGroup::home;
                TileWork work{inputs, {}, reaches[static_cast<int>(group)], thresholds};
                Graph::Task done = nullptr;
                for (const std::size_t n : tile) {
                    Node& node = *nodes[n];
                    if (work.reach[0] == 0 || !(is_home || has_leaf(geometry, *node.family))) continue;
                    const auto keep = [&block = is_home ? node.home : node.family->block](Sum sum) {
                        block = sum.take_in_full();
                    };
                    work.targets.push_back({places[n], keep, &node.omissions_of(group)});
                    if (done == nullptr) done = round.graph.reserve();
                    (is_home ? node.home_done : node.corrected.done) = done;
                }
                if (done == nullptr) continue;
                inputs->announce(work.targets.front().at[0], work.reach[0]);
                auto sweep = [=, &round, work = std::move(work)]() mutable {
                    round.graph.start(done, sweep_tile(round, std::move(work), round.plan.terms(level, group)));
                };
                round.graph.add(is_home ? "home terms" : "narrow terms", std::move(sweep), plans);
            }
        }
    }
}

/// As a root mean square over the family.
double ResultTree::error_of(const Omissions& omissions, int level) const {
    return (felt_skipping(omissions) + felt_compression(omissions)) /
           std::sqrt(space().geometry.volume_fraction(std::max(0, level - 1)));
}

void ResultTree::inherit(Node& node) const {
    const Key& key = node.family->key;
    node.home_error =
        std::hypot(error_of(node.home_omissions, key.level), node.parent != nullptr ? node.parent->home_error : 0);
    if (node.parent == nullptr || node.parent->home.empty()) return;
    Block inherited(source_.block.size());
    interpolate(space().geometry, space().accuracy.order, node.parent->home.view(), key.level - 1, key,
                inherited.data());
    add_scaled(inherited.view(), 1, node.home.view());
    node.home = std::move(inherited);
}

void ResultTree::finish(Node& node) const {
    const Geometry& geometry = space().geometry;
    const int order = space().accuracy.order;
    Family& family = *node.family;
    if (family.block.empty()) family.block = Block::zeros(source_.block.size());
    add_scaled(family.block.view(), 1, node.home.view());

    const LaneValues squares = squared_norms(family.block.view());
    const std::array<Tail, n_lanes> tails =
        tails_of(family.block.view(), geometry.dimension(), order, tuning::tail::least_ratio_of_result);
    LaneValues peakedness{};
    peakedness.fill(1);
    if (space().accuracy.norm == Norm::max)
        peakedness = peakedness_of(family.block.view(), geometry.dimension(), order, order - 2);
    const double omitted = node.home_error + error_of(node.narrow_omissions, family.key.level);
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
