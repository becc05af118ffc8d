#include "tree/junction.hpp"

#include <algorithm>
#include <cstdlib>
#include <utility>

#include "basis/modes.hpp"

namespace greenleaf::internal::tree {

Image image_of(const Ends& walls, std::int64_t count, std::int64_t at) {
    if (at >= 0 && at < count) return {at};
    const std::int64_t place = at & (count - 1);
    if (walls.lower == Boundary::periodic) return {place};
    // The way out crosses the nearer wall, then the image of the other, and so on in turn.
    const std::int64_t n_crossed = std::abs((at - place) / count);
    const auto [nearer, other] = at < 0 ? std::pair(walls.lower, walls.upper) : std::pair(walls.upper, walls.lower);
    if (nearer == Boundary::free || (other == Boundary::free && n_crossed > 1)) return {};
    const std::int64_t n_turns =
        (nearer == Boundary::dirichlet ? (n_crossed + 1) / 2 : 0) + (other == Boundary::dirichlet ? n_crossed / 2 : 0);
    const bool mirrored = n_crossed % 2 == 1;
    return {mirrored ? count - 1 - place : place, mirrored, n_turns % 2 == 1};
}

Junction locate_junction(const Geometry& geometry, const Family& root, int level, const Index& at) {
    const std::array<Image, 2> absent{Image{0}, Image{}};
    std::array images{absent, absent, absent};
    for (int axis = 0; axis < geometry.dimension(); ++axis) {
        // The blocks of an axis that is not split hold the walls' images already.
        const Ends walls = geometry.splits(level, axis) ? geometry.walls(axis) : Boundary::free;
        const std::int64_t count = std::int64_t{1} << geometry.depth(level, axis);
        for (int half = 0; half < 2; ++half) {
            images[axis][half] = image_of(walls, count, 2 * at[axis] - 1 + half);
        }
    }
    Junction junction;
    for (int lane = 0; lane < n_lanes; ++lane) {
        Path& path = junction.paths[lane];
        path.coarse = level;
        const Index box{images[0][lane & 1].of, images[1][(lane >> 1) & 1].of, images[2][lane >> 2].of};
        if (std::ranges::min(box) < 0) continue;
        const Key inside{level + 1, box};
        const Family& family = find_family(root, parent_key(inside));
        junction.holders[lane] = {&family, lane_towards(inside, family.key.level)};
        path = {box, family.key.level, 0};
        for (int axis = 0; axis < 3; ++axis) images[axis][(lane >> axis) & 1].mark(path, axis);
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
        const Path& path = junction.paths[lane];
        as_they_are = as_they_are && path.coarse == level && (path.mirrored | path.negated) == 0;
    }
    const std::size_t size = n_modes(geometry.dimension(), order);
    for (std::size_t m = 0; m < size; ++m) {
        for (int lane = 0; lane < n_lanes; ++lane) entries[m].lane[lane] = from[lane][m * strides[lane]];
    }
    if (!as_they_are) filter_lanes(geometry, order, level, junction.paths, Direction::down, entries, entries);
}

Block image_of(const Geometry& geometry, int order, std::span<const Lanes> block, const Path& path) {
    const std::span<const Mode> all = modes(geometry.dimension(), order);
    Block image(all.size());
    for (std::size_t m = 0; m < all.size(); ++m) {
        double sign = 1;
        for (int axis = 0; axis < 3; ++axis) sign *= image_sign(path, axis, all[m][axis]);
        for (int lane = 0; lane < n_lanes; ++lane) image[m].lane[lane] = sign * block[m].lane[lane ^ path.mirrored];
    }
    return image;
}

}  // namespace greenleaf::internal::tree
