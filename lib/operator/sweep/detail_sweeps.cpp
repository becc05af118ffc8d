#include "operator/sweep/detail_sweeps.hpp"

#include <algorithm>
#include <cmath>
#include <memory>
#include <utility>

#include "operator/sweep/tile_sweep.hpp"
#include "operator/sweep/tiles.hpp"
#include "tree/junction.hpp"
#include "tree/sizes.hpp"
#include "tree/two_scale.hpp"

namespace greenleaf::internal::operators {
namespace {

/// A junction, and where its boxes go.
struct Receiver {
    Paths paths;
    std::array<Correction*, n_lanes> corrections{};
    Block sum{};
    LaneValues unseen{};
    Omissions omissions{};  ///< Most of this would be lost on the way up, so it is not booked.
};

using Receivers = std::vector<Receiver>;

/// The junction at `at`, with only the boxes that lie inside a leaf of a fresh family.
Junction missing_boxes(const Geometry& geometry, const Family& result, int level, const Index& at,
                       const std::map<const Family*, Corrections*>& fresh) {
    Junction junction = locate_junction(geometry, result, level, at);
    for (int lane = 0; lane < n_lanes; ++lane) {
        const Path& path = junction.paths[lane];
        if (path.coarse < level && path.mirrored == 0 && fresh.contains(junction.holders[lane].family)) continue;
        junction.holders[lane] = {};
        junction.paths[lane] = {{}, level};
    }
    return junction;
}

/// Projects the receiver's boxes on their leaves. In a leaf that is far larger, a box leaves next to no trace.
void lift(const SpaceData& space, int level, Receiver& receiver) {
    if (receiver.sum.empty()) return;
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

void deliver(const Receiver& receiver) {
    const std::span<const Lanes> entries = receiver.sum.view();
    if (entries.empty()) return;
    for (int lane = 0; lane < n_lanes; ++lane) {
        Correction* correction = receiver.corrections[lane];
        if (correction == nullptr) continue;
        correction->coefficients.resize(entries.size());
        correction->unseen = std::max(correction->unseen, receiver.unseen[lane]);
    }
    constexpr std::size_t in_first_cache = 128;
    for (std::size_t first = 0; first < entries.size(); first += in_first_cache) {
        const std::size_t end = std::min(entries.size(), first + in_first_cache);
        for (int lane = 0; lane < n_lanes; ++lane) {
            if (receiver.corrections[lane] == nullptr) continue;
            double* coefficients = receiver.corrections[lane]->coefficients.data();
            for (std::size_t m = first; m < end; ++m) coefficients[m] += entries[m].lane[lane];
        }
    }
}

/// Returns the task after which the receivers' corrections are complete.
Graph::Task add_tile(const Round& round, int level, TileWork work, const std::shared_ptr<Receivers>& receivers,
                     Graph::Task planned) {
    Graph::Task done = round.graph.reserve("deliver", [receivers] { std::ranges::for_each(*receivers, deliver); });
    const auto sweep = [=, &round, work = std::move(work)] {
        std::vector<Graph::Task> ends = sweep_tile(round, work, round.plan.terms(level, TermGroup::both));
        auto receiver = receivers->begin();
        for (Graph::Task& end : ends) {
            const auto lift_it = [&space = round.space, level, &it = *receiver] { lift(space, level, it); };
            if (end == nullptr) {
                lift_it();
            } else {
                end = round.graph.add("lift", lift_it, {&end, 1});
            }
            ++receiver;
        }
        round.graph.start(done, ends);
    };
    round.graph.add("details", sweep, {&planned, 1});
    return done;
}

}  // namespace

void add_detail_sweeps(const Round& round, int level, std::span<const Index> junctions, const Family& result,
                       const std::map<const Family*, Corrections*>& fresh) {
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

    for (const Cluster& cluster : clusters_of(places, round.space.geometry.dimension())) {
        const auto inputs = std::make_shared<const Inputs>(round.space, round.source, level, true, round.pool);
        for (const Tile& tile : cluster) {
            std::map<std::pair<Corrections*, int>, Correction*> by_leaf;
            const auto receivers = std::make_shared<Receivers>(tile.size());
            TileWork work{inputs, {}, reach, thresholds};
            for (std::size_t n = 0; n < tile.size(); ++n) {
                const Junction& junction = missing[tile[n]];
                Receiver& receiver = (*receivers)[n];
                receiver.paths = junction.paths;
                work.targets.push_back({places[tile[n]], &receiver.sum, &receiver.omissions});
                for (int lane = 0; lane < n_lanes; ++lane) {
                    const auto& [family, its_lane] = junction.holders[lane];
                    if (family == nullptr) continue;
                    Corrections* corrections = fresh.at(family);
                    Correction*& correction = by_leaf[{corrections, its_lane}];
                    if (correction == nullptr) correction = &corrections->all.emplace_back(Correction{its_lane});
                    receiver.corrections[lane] = correction;
                }
            }
            Graph::Task done = add_tile(round, level, std::move(work), receivers, planned);
            for (const auto& [leaf, correction] : by_leaf) {
                std::vector<Graph::Task>& writers = leaf.first->writers;
                if (writers.empty() || writers.back() != done) writers.push_back(done);
            }
        }
    }
}

}  // namespace greenleaf::internal::operators
