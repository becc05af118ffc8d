#include "function/refinement/noise.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <tuple>

#include "function/limits.hpp"
#include "function/refinement/box_sampler.hpp"
#include "tree/tail.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::function {

namespace {

struct Misfit {
    double missed;  ///< The root mean square of what a box's polynomials miss.
    bool flat;
};

/// The roughness of a box on `level` at `place` inside the given one.
Misfit roughness_inside(const SpaceData& space, const Calculator& calculator, Key family, int lane, Vector place,
                        int level) {
    while (family.level < level) {
        family = child_key(family, lane);
        lane = 0;
        for (int axis = 0; axis < 3; ++axis) {
            if (!space.geometry.splits(family.level, axis)) continue;
            const int half = place[axis] < 0.5 ? 0 : 1;
            place[axis] = 2 * place[axis] - half;
            lane |= half << axis;
        }
    }
    const Draft draft = compute_box(space.geometry, calculator, family, lane);
    const double unit = 1 / std::sqrt(space.geometry.volume_fraction(family.level));
    // The box's own error would leave out noise in the last few places.
    const Tail tail = tails_of(draft.block.view(), space.geometry.dimension(), calculator.order(), 1)[lane];
    const double variation = std::sqrt(squared_norms(draft.block.view().subspan(1))[lane]);
    return {unit * tail.worst, variation <= rounding_noise(std::abs(draft.block[0].lane[lane]), calculator.order())};
}

}  // namespace

std::vector<std::size_t> representatives_of(const std::vector<LeafCost>& leaves, const CostModel& cost_model) {
    std::vector<std::size_t> places(leaves.size());
    std::iota(places.begin(), places.end(), 0);
    std::ranges::sort(places, std::greater(), [&](std::size_t n) {
        return std::tuple(leaves[n].cost, leaves[n].leaf.family->key, leaves[n].leaf.lane);
    });
    const double largest = leaves[places.front()].cost;
    if (!(largest > 0)) return {places.front()};
    std::vector<double> sums;
    sums.reserve(places.size());
    for (const std::size_t n : places)
        sums.push_back((sums.empty() ? 0 : sums.back()) + cost_model.raised(leaves[n].cost / largest));
    std::vector<std::size_t> chosen(tuning::refinement::n_tested_leaves);
    for (int n = 0; n < tuning::refinement::n_tested_leaves; ++n) {
        const double sum = sums.back() * (n + 0.5) / tuning::refinement::n_tested_leaves;
        chosen[n] = places[std::ranges::lower_bound(sums, sum) - sums.begin()];
    }
    return chosen;
}

bool holds_noise(const SpaceData& space, const Calculator& calculator, const Key& family, int lane, double tail) {
    const int deep = deepest_useful_level(space.geometry) - tuning::refinement::levels_to_noise;
    const int middle = family.level + tuning::refinement::levels_to_noise;
    if (!(tail > 0) || middle > deep) return false;
    const double strength = tuning::negligible * tail / std::sqrt(space.geometry.volume_fraction(family.level));
    const auto inside = [&](const Vector& place, int level) {
        return roughness_inside(space, calculator, family, lane, place, level);
    };
    // A jump may pass through one place, but not through two.
    const Vector elsewhere{off_grid[2], off_grid[0], 1 - off_grid[1]};
    if (inside(off_grid, middle).missed < strength || inside(elsewhere, middle).missed < strength) return false;
    // A wave that is too fast for those boxes is smooth in this one, where a step of single precision is flat.
    const Misfit finest = inside(off_grid, deep);
    return finest.missed >= strength || finest.flat;
}

}  // namespace greenleaf::internal::function
