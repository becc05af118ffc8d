#include "operator/sweep/corrections.hpp"

#include <algorithm>
#include <cmath>
#include <memory>
#include <unordered_map>
#include <utility>

#include "operator/sweep/tile_sweep.hpp"
#include "tree/columns.hpp"
#include "tree/sizes.hpp"
#include "tree/two_scale.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::operators {
namespace {

/// A junction that receives corrections, and the leaves that its boxes lie in.
struct Receiver {
    Junction junction;
    Sum sum{};  ///< Its errors are not entered in the ledger, since the projection on the leaves removes most of them.
    LaneValues unseen{};
};

using Receivers = std::vector<Receiver>;

void remove_box(Junction& junction, int level, int lane) {
    junction.holders[lane] = {};
    junction.paths[lane] = {{}, level};
}

/// The junction at `at`, with only the boxes that lie inside a leaf of a fresh family.
Junction missing_boxes(const Geometry& geometry, const Family& result, int level, const Index& at,
                       const FreshFamilies& fresh) {
    Junction junction = locate_junction(geometry, result, level, at);
    for (int lane = 0; lane < n_lanes; ++lane) {
        const Path& path = junction.paths[lane];
        if (path.coarse == level || path.mirrored != 0 || !fresh.contains(junction.holders[lane].family))
            remove_box(junction, level, lane);
    }
    return junction;
}

/// Takes the boxes whose correction has a norm of at most `least` out of the junction.
void drop_weak_boxes(int level, double least, Receiver& receiver) {
    Sum& sum = receiver.sum;
    if (!sum.blocks.full.empty()) sum.widen();
    const bool in_floats = sum.blocks.full.empty();
    const LaneValues squares =
        in_floats ? squared_norms(sum.blocks.single.view()) : squared_norms(sum.blocks.full.view());
    for (int lane = 0; lane < n_lanes; ++lane) {
        if (!((in_floats ? sum.unit : 1) * std::sqrt(squares[lane]) > least))
            remove_box(receiver.junction, level, lane);
    }
    if (std::ranges::none_of(receiver.junction.holders, &BoxRef::family)) sum = {};
}

/// Projects the receiver's boxes on their leaves. A leaf that is over `order` times as wide cannot represent a box's
/// correction, so the correction's norm is recorded in `unseen`, and counts as an error of that leaf.
void project_on_leaves(const SpaceData& space, int level, Receiver& receiver) {
    const Geometry& geometry = space.geometry;
    const int order = space.accuracy.order;
    const Paths& paths = receiver.junction.paths;
    auto& [full, single] = receiver.sum.blocks;
    const auto is_unseen = [&](const Path& path) { return std::ldexp(1.0, level - path.coarse) > order; };
    const bool has_unseen = std::ranges::any_of(paths, is_unseen);
    if (has_unseen) receiver.sum.widen();
    if (!single.empty()) filter_lanes(geometry, order, level, paths, Direction::up, single.data());
    if (full.empty()) return;
    const LaneValues sizes =
        has_unseen ? lane_sizes(geometry, order, level, full.view(), space.accuracy.norm) : LaneValues{};
    for (int lane = 0; lane < n_lanes; ++lane) {
        if (!is_unseen(paths[lane])) continue;
        const double unit =
            std::sqrt(geometry.volume_fraction(paths[lane].coarse)) / tail_peak(geometry.dimension(), order);
        receiver.unseen[lane] = space.accuracy.norm == Norm::max ? unit * sizes[lane] : sizes[lane];
    }
    filter_lanes(geometry, order, level, paths, Direction::up, full.data());
}

/// Adds the receivers' boxes of one precision to the leaves of one family, up to eight boxes in each pass.
template <class Entry>
void deliver(Receivers& receivers, Corrected& corrected) {
    Block& block = corrected.family->block;
    ColumnsOf<typename Entry::Number> boxes;
    for (auto& [junction, sum, unseen] : receivers) {
        const BlockOf<Entry>& projected = sum.blocks.template in<Entry>();
        for (int lane = 0; lane < n_lanes && !projected.empty(); ++lane) {
            const auto [family, its_lane] = junction.holders[lane];
            if (family != corrected.family) continue;
            if (block.empty()) block = Block::zeros(projected.size());
            if (boxes.full()) std::exchange(boxes, decltype(boxes)()).add_to(block.view());
            boxes.add(&projected[0].lane[lane], its_lane, is_single<Entry> ? sum.unit : 1);
            corrected.unseen[its_lane] = std::max(corrected.unseen[its_lane], unseen[lane]);
        }
    }
    boxes.add_to(block.view());
}

}  // namespace

MissingBoxes find_missing_boxes(const Geometry& geometry, const Family& result, const FreshFamilies& fresh, int level,
                                std::span<const Index> candidates) {
    MissingBoxes missing;
    missing.junctions.reserve(candidates.size());
    for (const Index& at : candidates) {
        const Junction junction = missing_boxes(geometry, result, level, at, fresh);
        if (std::ranges::none_of(junction.holders, &BoxRef::family)) continue;
        missing.places.push_back(at);
        missing.junctions.push_back(junction);
    }
    missing.clusters = clusters_of(missing.places, geometry.dimension());
    return missing;
}

void add_corrections(const Round& round, int level, const MissingBoxes& missing, const FreshFamilies& fresh) {
    if (missing.places.empty()) return;
    const GroupSweep sweep(round, level, TermGroup::both);
    if (sweep.is_negligible()) return;
    const double least = tuning::negligible * sweep.thresholds.skip;
    Graph::Task planned = round.graph.add("plan", [&round, level] { (void)round.plan.terms(level, TermGroup::both); });

    std::unordered_map<const Corrected*, Graph::Task> ready;  // each family's last writer before this level
    for (const Cluster& cluster : missing.clusters) {
        const std::shared_ptr<Inputs> inputs = detail_inputs(round, level);
        for (const Tile& tile : cluster) {
            const auto receivers = std::make_shared<Receivers>();
            receivers->reserve(tile.size());
            std::vector<Index> targets;
            std::vector<Corrected*> corrected;
            for (const std::size_t n : tile) {
                targets.push_back(missing.places[n]);
                receivers->push_back({missing.junctions[n]});
                for (const auto& [family, lane] : missing.junctions[n].holders) {
                    if (family != nullptr &&
                        std::ranges::find(corrected, family, &Corrected::family) == corrected.end())
                        corrected.push_back(fresh.at(family));
                }
            }
            // Receivers hold their blocks until they are delivered, so none is computed before its leaves can take it.
            std::vector<Graph::Task> awaited{planned};
            for (std::size_t n = 0; n < corrected.size() && !round.cuts_tiles; ++n)
                awaited.push_back(ready.try_emplace(corrected[n], corrected[n]->done).first->second);
            const auto take = [&round, level, least, receivers](std::size_t n, Sum& sum) {
                Receiver& receiver = (*receivers)[n];
                receiver.sum = std::move(sum);
                drop_weak_boxes(level, least, receiver);
                project_on_leaves(round.space, level, receiver);
            };
            Graph::Task swept = add_tile(round, {sweep, inputs, std::move(targets), take}, awaited);
            for (Corrected* one : corrected) {
                const auto add = [receivers, one] {
                    deliver<Lanes>(*receivers, *one);
                    deliver<SingleLanes>(*receivers, *one);
                };
                one->done = round.graph.add("deliver", add, std::array{swept, one->done});
            }
        }
    }
}

}  // namespace greenleaf::internal::operators
