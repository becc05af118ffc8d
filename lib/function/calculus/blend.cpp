#include "function/calculus/blend.hpp"

#include <algorithm>

#include "function/calculus/calculus.hpp"
#include "function/singular_places.hpp"
#include "tasks/graph.hpp"
#include "tree/prune.hpp"
#include "tree/redundant.hpp"
#include "tree/sizes.hpp"

namespace greenleaf::internal::function {

Blend blend(const Field& on_average, const Field& everywhere, double slack, Context& context) {
    const SpaceData& space = *on_average.space;
    const Geometry& geometry = space.geometry;
    const SingularPlaces* exempt = everywhere.accounting->exempt.get();
    const std::shared_ptr<Family> change =
        sum_of(std::array{-1.0, 1.0}, std::array{on_average, in_space(on_average.space, everywhere)}, context);
    const std::vector<Family*> families = families_of(*change);
    std::vector<double> departures(families.size());
    for_each_index(context, "blend", families.size(), [&](std::size_t n) {
        Family& family = *families[n];
        const LaneValues peaks =
            lane_sizes(geometry, space.accuracy.order, family.key.level, family.block.view(), Norm::max);
        // At a singular place the finer tree is the better one.
        const Family& own = find_family(*everywhere.root, family.key);
        const bool is_finer = own.key.level > find_family(*on_average.root, family.key).key.level;
        for (int lane = 0; lane < n_lanes; ++lane) {
            if (family.children[lane] || !geometry.has_lane(family.key.level, lane)) continue;
            const int own_lane = own.key.level < family.key.level ? lane_towards(family.key, own.key.level) : lane;
            const bool is_exempt = exempt != nullptr && exempt->remoteness(geometry.box(own.key, own_lane)) > 0;
            if (peaks[lane] > slack && (is_finer || !is_exempt)) continue;
            if (!is_exempt) departures[n] = std::max(departures[n], peaks[lane]);
            for (Lanes& entry : family.block.view()) entry.lane[lane] = 0;
        }
        family.errors = {};
    });
    make_redundant(*change, geometry, space.accuracy.order, context);
    prune(*change, geometry, plan_pruning(*change, geometry, space.accuracy.order, Norm::l2, 0, context));
    Field blended = on_average;
    blended.root = sum_of(std::array{1.0, 1.0}, std::array{on_average, Field{on_average.space, change, {}}}, context);
    return {blended, std::ranges::max(departures)};
}

}  // namespace greenleaf::internal::function
