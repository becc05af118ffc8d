#include "operator/sweep/near_details.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "tree/junction.hpp"

namespace greenleaf::internal::operators {
namespace {

struct Offset {
    Index by;
    double effect;
};

/// The offsets from a family to the junctions that the level's strongest detail can reach, by decreasing effect.
std::vector<Offset> offsets_on(const Geometry& geometry, const Plan& plan, int level, double threshold) {
    const Index reach = plan.reach(level, TermGroup::both, threshold);
    if (reach[0] == 0) return {};
    Index first{};
    Index last{};
    for (int axis = 0; axis < geometry.dimension(); ++axis) {
        if (!geometry.splits(level, axis)) continue;
        first[axis] = 1 - reach[axis];
        last[axis] = reach[axis];
    }
    std::map<double, double> effects;
    std::vector<Offset> offsets;
    Index by{};
    for (by[0] = first[0]; by[0] <= last[0]; ++by[0]) {
        for (by[1] = first[1]; by[1] <= last[1]; ++by[1]) {
            for (by[2] = first[2]; by[2] <= last[2]; ++by[2]) {
                double square = 0;
                for (int axis = 0; axis < 3; ++axis) {
                    const std::int64_t n_between = std::max({std::int64_t{0}, 2 * by[axis] - 3, -2 * by[axis] - 1});
                    square += std::pow(static_cast<double>(n_between) * geometry.width(level, axis), 2);
                }
                const auto [entry, is_new] = effects.try_emplace(square);
                if (is_new) entry->second = plan.detail_effect(level, std::sqrt(square));
                offsets.push_back({by, entry->second / 2});  // at most half of a term crosses a face
            }
        }
    }
    std::ranges::stable_sort(offsets, std::greater(), &Offset::effect);
    return offsets;
}

/// Wraps `junction` around periodic axes, and returns whether it is then inside. Other junctions need no correction,
/// since a mirror image reaches nothing that its original does not.
bool move_inside(const Geometry& geometry, int level, Index& junction) {
    for (int axis = 0; axis < geometry.dimension(); ++axis) {
        const std::int64_t n_families = std::int64_t{1} << geometry.depth(level - 1, axis);
        if (geometry.wraps(axis)) junction[axis] &= n_families - 1;
        if (junction[axis] < 0 || junction[axis] > n_families) return false;
    }
    return true;
}

}  // namespace

std::vector<Index> junctions_near_details(const Geometry& geometry, const Plan& plan, int level,
                                          std::span<const Family* const> holders, std::size_t n_families) {
    if (level < 2) return {};  // these levels have one family each
    const double threshold = plan.thresholds(level, TermGroup::both, n_families).skip;
    const std::vector<Offset> offsets = offsets_on(geometry, plan, level, threshold);
    std::vector<Index> found;
    for (const Family* holder : holders) {
        for (const auto& [by, effect] : offsets) {
            if (!(effect * holder->detail > threshold)) break;
            const Index& at = holder->key.at;
            Index junction{at[0] + by[0], at[1] + by[1], at[2] + by[2]};
            if (move_inside(geometry, level, junction)) found.push_back(junction);
        }
    }
    std::ranges::sort(found);
    found.erase(std::unique(found.begin(), found.end()), found.end());
    return found;
}

}  // namespace greenleaf::internal::operators
