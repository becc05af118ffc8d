#include "operator/sweep/detail_sweeps.hpp"

#include <algorithm>
#include <cmath>
#include <memory>
#include <unordered_map>
#include <utility>

#include "operator/sweep/tile_sweep.hpp"
#include "tree/columns.hpp"
#include "tree/sizes.hpp"
#include "tree/two_scale.hpp"
#include "tuning/sweeps.hpp"

namespace greenleaf::internal::operators {
namespace {

/// A junction, and where its boxes go.
struct Receiver {
    Paths paths;
    std::array<BoxRef, n_lanes> leaves{};
    Sum sum{};
    LaneValues unseen{};
    Omissions omissions{};  ///< Most of this would be lost on the way up, so it is not booked.
};

using Receivers = std::vector<Receiver>;

/// The junction at `at`, with only the boxes that lie inside a leaf of a fresh family.
Junction missing_boxes(const Geometry& geometry, const Family& result, int level, const Index& at,
                       const FreshFamilies& fresh) {
    Junction junction = locate_junction(geometry, result, level, at);
    for (int lane = 0; lane < n_lanes; ++lane) {
        const Path& path = junction.paths[lane];
        if (path.coarse < level && path.mirrored == 0 && fresh.contains(junction.holders[lane].family)) continue;
        junction.holders[lane] = {};
        junction.paths[lane] = {{}, level};
    }
    return junction;
}

/// Projects the receiver's boxes on their leaves, unless they hold under `negligible`. In a leaf that is far larger, a
/// box leaves next to no trace.
void lift(const SpaceData& space, int level, double negligible, Sum sum, Receiver& receiver) {
    sum.merge();
    const LaneValues squares = sum.visit([](auto entries) { return squared_norms(entries); });
    for (int lane = 0; lane < n_lanes; ++lane) {
        if (sum.unit() * std::sqrt(squares[lane]) > negligible) continue;
        receiver.leaves[lane] = {};
        receiver.paths[lane] = {{}, level};
    }
    if (std::ranges::none_of(receiver.leaves, &BoxRef::family)) return;
    const Geometry& geometry = space.geometry;
    const int order = space.accuracy.order;
    const auto is_lost = [&](const Path& path) { return std::ldexp(1.0, level - path.coarse) > order; };
    if (std::ranges::any_of(receiver.paths, is_lost)) {
        sum.merge(Precision::full);
        const std::span whole(static_cast<const Lanes*>(sum.entries(Precision::full)), sum.size());
        const LaneValues sizes = lane_sizes(geometry, order, level, whole, space.accuracy.norm);
        for (int lane = 0; lane < n_lanes; ++lane) {
            const Path& path = receiver.paths[lane];
            if (!is_lost(path)) continue;
            const double unit =
                std::sqrt(geometry.volume_fraction(path.coarse)) / tail_peak(geometry.dimension(), order);
            receiver.unseen[lane] = space.accuracy.norm == Norm::max ? unit * sizes[lane] : sizes[lane];
        }
    }
    sum.visit(
        [&](auto entries) { filter_lanes(geometry, order, level, receiver.paths, Direction::up, entries.data()); });
    receiver.sum = std::move(sum);
}

/// Adds the receivers' boxes that lie in the leaves of one family, as many at a time as can be.
void deliver(Receivers& receivers, Corrected& corrected) {
    Block& block = corrected.family->block;
    for (const Precision precision : {Precision::full, Precision::single}) {
        Columns boxes(n_lanes, precision);
        for (Receiver& receiver : receivers) {
            Sum& sum = receiver.sum;
            for (int lane = 0; lane < n_lanes && !sum.empty() && sum.precision() == precision; ++lane) {
                const auto [family, its_lane] = receiver.leaves[lane];
                if (family != corrected.family) continue;
                if (block.empty()) block = Block::zeros(sum.size());
                if (boxes.full()) std::exchange(boxes, Columns(n_lanes, precision)).add_to(block.view());
                sum.visit([&, to = its_lane](auto entries) { boxes.add(&entries[0].lane[lane], to, sum.unit()); });
                corrected.unseen[its_lane] = std::max(corrected.unseen[its_lane], receiver.unseen[lane]);
            }
        }
        boxes.add_to(block.view());
    }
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

void add_detail_sweeps(const Round& round, int level, const MissingBoxes& missing, const FreshFamilies& fresh) {
    const Plan& plan = round.plan;
    const std::vector<Index>& places = missing.places;
    if (places.empty()) return;
    const Thresholds thresholds = plan.thresholds(level, TermGroup::both, round.n_families);
    const Index reach = plan.reach(level, TermGroup::both, plan.strongest(level, TermGroup::both), thresholds.skip);
    if (reach[0] == 0) return;
    const double negligible = tuning::sweeps::least_correction * thresholds.skip;
    Graph::Task planned = round.graph.add("plan", [&plan, level] { (void)plan.terms(level, TermGroup::both); });

    std::unordered_map<const Corrected*, Graph::Task> ready;  // before this level's corrections
    for (const Cluster& cluster : missing.clusters) {
        const auto inputs = std::make_shared<Inputs>(round, level);
        for (const Tile& tile : cluster) {
            inputs->announce(places[tile.front()][0], reach[0]);
            std::vector<Corrected*> corrected;
            const auto receivers = std::make_shared<Receivers>(tile.size());
            TileWork work{inputs, {}, reach, thresholds};
            work.targets.reserve(tile.size());
            for (std::size_t n = 0; n < tile.size(); ++n) {
                const Junction& junction = missing.junctions[tile[n]];
                Receiver& receiver = (*receivers)[n];
                receiver.paths = junction.paths;
                receiver.leaves = junction.holders;
                const auto take = [&space = round.space, level, negligible, &receiver](Sum sum) {
                    lift(space, level, negligible, std::move(sum), receiver);
                };
                work.targets.push_back({places[tile[n]], take, &receiver.omissions});
                for (const auto& [family, lane] : junction.holders) {
                    if (family != nullptr &&
                        std::ranges::find(corrected, family, &Corrected::family) == corrected.end())
                        corrected.push_back(fresh.at(family));
                }
            }
            // Receivers are held until they are delivered, so none is made before its leaves can take it.
            std::vector<Graph::Task> awaited{planned};
            for (std::size_t n = 0; n < corrected.size() && !round.cuts_tiles; ++n)
                awaited.push_back(ready.try_emplace(corrected[n], corrected[n]->done).first->second);
            Graph::Task lifted = round.graph.reserve();
            auto sweep = [&round, level, lifted, work = std::move(work)]() mutable {
                round.graph.start(lifted, sweep_tile(round, std::move(work), round.plan.terms(level, TermGroup::both)));
            };
            round.graph.add("details", std::move(sweep), awaited);
            for (Corrected* one : corrected)
                one->done = round.graph.add(
                    "deliver", [receivers, one] { deliver(*receivers, *one); }, std::array{lifted, one->done});
        }
    }
}

}  // namespace greenleaf::internal::operators
