#include "function/refinement/noise.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <tuple>

#include "function/limits.hpp"
#include "function/refinement/box_sampler.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::function {

namespace {

/// Root mean squares over a box.
struct Roughness {
    double missed;     ///< Of what its polynomials miss.
    double variation;  ///< Of all but its mean.
};

/// That of a box on `level` at an ordinary place inside the given one.
Roughness roughness_inside(const SpaceData& space, const Calculator& calculator, Key family, int lane, int level) {
    for (Vector place = off_grid; family.level < level;) {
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
    return {unit * draft.errors[lane].measured, unit * std::sqrt(squared_norms(draft.block.view().subspan(1))[lane])};
}

}  // namespace

std::vector<std::size_t> witnesses_among(const std::vector<LeafCost>& leaves, const CostModel& cost_model) {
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
    std::vector<std::size_t> witnesses(tuning::noise::n_witnesses);
    for (int n = 0; n < tuning::noise::n_witnesses; ++n) {
        const double sum = sums.back() * (n + 0.5) / tuning::noise::n_witnesses;
        witnesses[n] = places[std::ranges::lower_bound(sums, sum) - sums.begin()];
    }
    return witnesses;
}

bool holds_noise(const SpaceData& space, const Calculator& calculator, const Key& family, int lane, double measured) {
    const int deep = deepest_useful_level(space.geometry) - tuning::noise::levels_above_limit;
    const int middle = family.level + tuning::noise::levels_below_leaf;
    if (!(measured > 0) || middle > deep) return false;
    const double strength =
        tuning::noise::persistence * measured / std::sqrt(space.geometry.volume_fraction(family.level));
    const auto inside = [&](int level) { return roughness_inside(space, calculator, family, lane, level); };
    if (inside(middle).missed < strength) return false;
    // A wave that is too fast for the first box is smooth in the second, where a step of single precision is flat.
    const Roughness finest = inside(deep);
    return finest.missed >= strength || finest.variation <= tuning::rounding::above_noise * finest.missed;
}

}  // namespace greenleaf::internal::function
