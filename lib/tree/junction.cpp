#include "tree/junction.hpp"

#include <algorithm>

#include "basis/modes.hpp"

namespace greenleaf::internal::tree {

std::int64_t image_of(Boundary wall, std::int64_t count, std::int64_t at, bool& mirrored) {
    mirrored = false;
    if (at >= 0 && at < count) return at;
    if (wall == Boundary::free) return -1;
    if (wall == Boundary::periodic) return at & (count - 1);
    const std::int64_t folded = at & (2 * count - 1);
    mirrored = folded >= count;
    return mirrored ? 2 * count - 1 - folded : folded;
}

Junction locate_junction(const Geometry& geometry, const Family& root, int level, const Index& at) {
    std::array<std::array<std::int64_t, 2>, 3> boxes{{{0, -1}, {0, -1}, {0, -1}}};
    std::array<std::array<bool, 2>, 3> mirrored{};
    for (int axis = 0; axis < geometry.dimension(); ++axis) {
        // The blocks of an axis that is not split hold the walls' images already.
        const Boundary wall = geometry.splits(level, axis) ? geometry.wall(axis) : Boundary::free;
        const std::int64_t count = std::int64_t{1} << geometry.depth(level, axis);
        for (int half = 0; half < 2; ++half) {
            boxes[axis][half] = image_of(wall, count, 2 * at[axis] - 1 + half, mirrored[axis][half]);
        }
    }
    Junction junction;
    for (int lane = 0; lane < n_lanes; ++lane) {
        Path& path = junction.paths[lane];
        path.coarse = level;
        const Index box{boxes[0][lane & 1], boxes[1][(lane >> 1) & 1], boxes[2][lane >> 2]};
        if (std::ranges::min(box) < 0) continue;
        const Key inside{level + 1, box};
        const Family& family = find_family(root, parent_key(inside));
        junction.holders[lane] = {&family, lane_towards(inside, family.key.level)};
        path = {box, family.key.level, 0};
        for (int axis = 0; axis < 3; ++axis) path.mirrored |= (mirrored[axis][(lane >> axis) & 1] ? 1U : 0U) << axis;
    }
    return junction;
}

void gather_junction(const Geometry& geometry, int order, int level, const Junction& junction, Lanes* entries) {
    constexpr double nothing = 0;
    std::array<const double*, n_lanes> from{};
    std::array<std::size_t, n_lanes> strides{};
    bool as_they_are = true;
    for (int lane = 0; lane < n_lanes; ++lane) {
        const auto& [family, its_lane] = junction.holders[lane];
        from[lane] = family != nullptr ? &family->block[0].lane[its_lane] : &nothing;
        strides[lane] = family != nullptr ? n_lanes : 0;
        as_they_are = as_they_are && junction.paths[lane].coarse == level && junction.paths[lane].mirrored == 0;
    }
    const std::size_t size = n_modes(geometry.dimension(), order);
    for (std::size_t m = 0; m < size; ++m) {
        for (int lane = 0; lane < n_lanes; ++lane) entries[m].lane[lane] = from[lane][m * strides[lane]];
    }
    if (!as_they_are) filter_lanes(geometry, order, level, junction.paths, Direction::down, entries, entries);
}

Block mirror(const Geometry& geometry, int order, std::span<const Lanes> block, int axis) {
    const std::span<const Mode> all = modes(geometry.dimension(), order);
    Block image(all.size());
    for (std::size_t m = 0; m < all.size(); ++m) {
        const double sign = mirror_sign(geometry.wall(axis), all[m][axis]);
        for (int lane = 0; lane < n_lanes; ++lane) image[m].lane[lane] = sign * block[m].lane[lane ^ (1 << axis)];
    }
    return image;
}

}  // namespace greenleaf::internal::tree
