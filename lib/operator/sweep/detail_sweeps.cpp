#include "operator/sweep/detail_sweeps.hpp"

#include <algorithm>
#include <cmath>
#include <memory>
#include <unordered_map>
#include <utility>

#include "operator/sweep/tile_sweep.hpp"
#include "operator/sweep/tiles.hpp"
#include "tree/columns.hpp"
#include "tree/junction.hpp"
#include "tree/sizes.hpp"
#include "tree/two_scale.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::operators {
namespace {

/// A junction, and where its boxes go.
struct Receiver {
    Paths paths;
    std::array<BoxRef, n_lanes> leaves{};
    Block sum{};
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
void lift(const SpaceData& space, int level, double negligible, Receiver& receiver) {
    if (receiver.sum.empty()) return;
    const LaneValues squares = squared_norms(receiver.sum.view());
    for (int lane = 0; lane < n_lanes; ++lane) {
        if (squares[lane] > negligible * negligible) continue;
        receiver.leaves[lane] = {};
        receiver.paths[lane] = {{}, level};
    }
    if (std::ranges::none_of(receiver.leaves, &BoxRef::family)) return void(receiver.sum = {});
    const auto& [geometry, accuracy] = space;
    const auto is_lost = [&, order = accuracy.order](const Path& path) {
        return std::ldexp(1.0, level - path.coarse) > order;
    };
    if (std::ranges::any_of(receiver.paths, is_lost)) {
        const LaneValues sizes = lane_sizes(geometry, accuracy.order, level, receiver.sum.view(), accuracy.norm);
        for (int lane = 0; lane < n_lanes; ++lane) {
            const Path& path = receiver.paths[lane];
            if (!is_lost(path)) continue;
            const double unit =
                std::sqrt(geometry.volume_fraction(path.coarse)) / tail_peak(geometry.dimension(), accuracy.order);
            receiver.unseen[lane] = accuracy.norm == Norm::max ? unit * sizes[lane] : sizes[lane];
        }
    }
    filter_lanes(geometry, accuracy.order, level, receiver.paths, Direction::up, receiver.sum.data(),
                 receiver.sum.data());
}

/// Adds the receivers' boxes that lie in the leaves of one family.
void deliver(const Receivers& receivers, Corrected& corrected) {
    Block& block = corrected.family->block;
    for (const Receiver& receiver : receivers) {
        if (receiver.sum.empty()) continue;
        Columns boxes;
        for (int lane = 0; lane < n_lanes; ++lane) {
            const auto [family, its_lane] = receiver.leaves[lane];
            if (family != corrected.family) continue;
            boxes.add(&receiver.sum[0].lane[lane], its_lane);
            corrected.unseen[its_lane] = std::max(corrected.unseen[its_lane], receiver.unseen[lane]);
        }
        if (boxes.empty()) continue;
        if (block.empty()) block = Block::zeros(receiver.sum.size());
        boxes.add_to(block.view());
    }
}

/// Returns the task after which the receivers are lifted.
Graph::Task add_tile(const Round& round, int level, TileWork work, const std::shared_ptr<Receivers>& receivers,
                     std::span<const Graph::Task> awaited) {
    Graph::Task done = round.graph.reserve();
    const auto sweep = [&round, level, done, receivers, work = std::move(work)] {
        std::vector<Graph::Task> ends = sweep_tile(round, work, round.plan.terms(level, TermGroup::both));
        const double negligible = tuning::sweeps::least_correction * work.thresholds.skip;
        auto receiver = receivers->begin();
        for (Graph::Task& end : ends) {
            const auto lift_it = [&space = round.space, level, negligible, &it = *receiver] {
                lift(space, level, negligible, it);
            };
            if (end == nullptr) {
                lift_it();
            } else {
                end = round.graph.add("lift", lift_it, {&end, 1});
            }
            ++receiver;
        }
        round.graph.start(done, ends);
    };
    round.graph.add("details", sweep, awaited);
    return done;
}

}  // namespace

void add_detail_sweeps(const Round& round, int level, std::span<const Index> junctions, const Family& result,
                       const FreshFamilies& fresh) {
    const Plan& plan = round.plan;
    std::vector<Index> places;
    std::vector<Junction> missing;
    for (const Index& at : junctions) {
        const Junction junction = missing_boxes(round.space.geometry, result, level, at, fresh);
        if (std::ranges::none_of(junction.holders, &BoxRef::family)) continue;
        places.push_back(at);
        missing.push_back(junction);
    }
    if (places.empty()) return;
    const Thresholds thresholds = plan.thresholds(level, TermGroup::both, round.n_families);
    const Index reach = plan.reach(level, TermGroup::both, plan.strongest(level, TermGroup::both), thresholds.skip);
    if (reach[0] == 0) return;
    Graph::Task planned = round.graph.add("plan", [&plan, level] { (void)plan.terms(level, TermGroup::both); });

    std::unordered_map<const Corrected*, Graph::Task> ready;  // before this level's corrections
    for (const Cluster& cluster : clusters_of(places, round.space.geometry.dimension())) {
        const auto inputs = std::make_shared<Inputs>(round, level);
        for (const Tile& tile : cluster) {
            inputs->announce(places[tile.front()][0], reach[0]);
            std::vector<Corrected*> corrected;
            const auto receivers = std::make_shared<Receivers>(tile.size());
            TileWork work{inputs, {}, reach, thresholds};
            for (std::size_t n = 0; n < tile.size(); ++n) {
                const Junction& junction = missing[tile[n]];
                Receiver& receiver = (*receivers)[n];
                receiver.paths = junction.paths;
                receiver.leaves = junction.holders;
                work.targets.push_back({places[tile[n]], &receiver.sum, &receiver.omissions});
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
            Graph::Task lifted = add_tile(round, level, std::move(work), receivers, awaited);
            for (Corrected* one : corrected)
                one->done = round.graph.add(
                    "deliver", [receivers, one] { deliver(*receivers, *one); }, std::array{lifted, one->done});
        }
    }
}

}  // namespace greenleaf::internal::operators
