#include "nsform/missing.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "tasks/graph.hpp"
#include "tree/neighbours.hpp"

namespace greenleaf::detail {
namespace {

struct Offset {
    Index by;
    double effect;
};

/// The neighbours that the level's strongest detail reaches, the most affected first.
std::vector<Offset> offsets_on(const Geometry& geometry, const Plan& plan, int level, double threshold) {
    const Index reach = plan.reach(level, Band::detail, plan.strongest(level, Band::detail), threshold);
    std::map<double, double> effects;
    std::vector<Offset> offsets;
    Index by{};
    for (by[0] = -reach[0]; by[0] <= reach[0]; ++by[0]) {
        for (by[1] = -reach[1]; by[1] <= reach[1]; ++by[1]) {
            for (by[2] = -reach[2]; by[2] <= reach[2]; ++by[2]) {
                double square = 0;
                int n_crossed = 0;
                for (int axis = 0; axis < 3; ++axis) {
                    if (by[axis] == 0) continue;
                    square += std::pow(2.0 * (std::abs(by[axis]) - 1) * geometry.width(level, axis), 2);
                    ++n_crossed;
                }
                if (n_crossed == 0) continue;
                const auto [entry, is_new] = effects.try_emplace(square);
                if (is_new) entry->second = plan.detail_effect(level, std::sqrt(square));
                // At most half of a term crosses each face.
                offsets.push_back({by, std::ldexp(entry->second, -n_crossed)});
            }
        }
    }
    std::ranges::stable_sort(offsets, std::greater(), &Offset::effect);
    return offsets;
}

/// A mirror image reaches nothing that its original does not.
bool move_inside(const Geometry& geometry, Key& key) {
    for (int axis = 0; axis < geometry.dimension(); ++axis) {
        const std::optional<Image> image = image_of(geometry, key.level, axis, key.at[axis]);
        if (!image || image->mirrored) return false;
        key.at[axis] = image->at;
    }
    return true;
}

}  // namespace

std::vector<std::vector<Index>> missing_families(const Geometry& geometry, const Plan& plan, const Family& source,
                                                 const Family& result, std::size_t n_families, Context& context) {
    std::vector<std::vector<const Family*>> givers;
    for (const Family* family : families_of(source)) {
        if (find_family(result, family->key).key.level < family->key.level) continue;
        givers.resize(std::max<std::size_t>(givers.size(), family->key.level + 1));
        givers[family->key.level].push_back(family);
    }
    std::vector<std::vector<Index>> missing(givers.size());
    for_each_index(context, "find neighbours", givers.size(), [&](std::size_t index) {
        const int level = static_cast<int>(index);
        if (level < 2) return;  // these have one family each
        const double threshold = plan.thresholds(level, Band::detail, n_families).skip;
        const std::vector<Offset> offsets = offsets_on(geometry, plan, level, threshold);
        std::vector<Index>& found = missing[level];
        for (const Family* giver : givers[level]) {
            for (const auto& [by, effect] : offsets) {
                if (!(effect * giver->detail > threshold)) break;
                const Index& at = giver->key.at;
                Key key{level, {at[0] + by[0], at[1] + by[1], at[2] + by[2]}};
                if (move_inside(geometry, key) && find_family(result, key).key.level < level) found.push_back(key.at);
            }
        }
        std::ranges::sort(found);
        found.erase(std::unique(found.begin(), found.end()), found.end());
    });
    return missing;
}

}  // namespace greenleaf::detail
