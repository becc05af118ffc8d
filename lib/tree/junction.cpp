#include "tree/junction.hpp"

#include <algorithm>
#include <cstdlib>
#include <utility>

#include "basis/modes.hpp"
#include "tree/columns.hpp"

namespace greenleaf::internal::tree {
namespace {

void gather(const Boxes<Lanes>& boxes, std::size_t first, std::size_t end, Lanes* entries) {
    Columns columns;
    for (int lane = 0; lane < n_lanes; ++lane) {
        if (boxes[lane] != nullptr) columns.add(boxes[lane], lane);
    }
    columns.write_to({entries + first, end - first}, first * n_lanes);
}

void gather(Boxes<SingleLanes> boxes, std::size_t first, std::size_t end, SingleLanes* entries) {
    std::ranges::replace(boxes, nullptr, &zero_entries<SingleLanes>()->lane[0]);
    contraction_kernels().conversions.interleave(entries, boxes.data(), first, end);
}

}  // namespace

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
        const std::int64_t count = std::int64_t{1} << geometry.depth(level, axis);
        for (int half = 0; half < 2; ++half) {
            images[axis][half] = image_of(walls_on(geometry, level, axis), count, 2 * at[axis] - 1 + half);
        }
    }
    // The search for all eight boxes starts from their last common ancestor.
    Key shared{level + 1, {}};
    std::uint64_t differing = 0;
    for (int axis = 0; axis < 3; ++axis) {
        const auto [lower, upper] = std::minmax(images[axis][0].of, images[axis][1].of);
        shared.at[axis] = std::max<std::int64_t>(upper, 0);
        if (lower >= 0) differing |= static_cast<std::uint64_t>(lower ^ upper);
    }
    do {
        shared = parent_key(shared);
    } while ((differing >>= 1U) != 0);
    const Family& ancestor = find_family(root, shared);

    Junction junction;
    for (int lane = 0; lane < n_lanes; ++lane) {
        Path& path = junction.paths[lane];
        path.coarse = level;
        const Index box{images[0][lane & 1].of, images[1][(lane >> 1) & 1].of, images[2][lane >> 2].of};
        if (std::ranges::min(box) < 0) continue;
        const Key inside{level + 1, box};
        const Family& family = find_family(ancestor, parent_key(inside));
        junction.holders[lane] = {&family, lane_towards(inside, family.key.level)};
        path = {box, family.key.level, 0};
        for (int axis = 0; axis < 3; ++axis) images[axis][(lane >> axis) & 1].mark(path, axis);
    }
    return junction;
}

template <class Entry>
void gather_junction(const Geometry& geometry, int order, int filtered_order, int level, const Paths& paths,
                     Boxes<Entry> boxes, Entry* entries) {
    const std::size_t n_filtered = filtered_order > 0 ? n_modes(geometry.dimension(), filtered_order) : 0;
    const std::size_t size = n_modes(geometry.dimension(), order);
    if (n_filtered > 0) {
        gather(boxes, 0, n_filtered, entries);
        filter_lanes(geometry, filtered_order, level, paths, Direction::down, entries);
    }
    for (int lane = 0; lane < n_lanes; ++lane) {
        if (needs_filter(paths[lane], level)) boxes[lane] = nullptr;
    }
    if (n_filtered < size) gather(boxes, n_filtered, size, entries);
}

template void gather_junction(const Geometry&, int, int, int, const Paths&, Boxes<Lanes>, Lanes*);
template void gather_junction(const Geometry&, int, int, int, const Paths&, Boxes<SingleLanes>, SingleLanes*);

void reflect(const Geometry& geometry, int order, const Path& path, std::span<Lanes> block) {
    const std::span<const Mode> all = modes(geometry.dimension(), order);
    for (std::size_t m = 0; m < all.size(); ++m) {
        double sign = 1;
        for (int axis = 0; axis < 3; ++axis) sign *= image_sign(path, axis, all[m][axis]);
        const Lanes original = block[m];
        for (int lane = 0; lane < n_lanes; ++lane) block[m].lane[lane] = sign * original.lane[lane ^ path.mirrored];
    }
}

}  // namespace greenleaf::internal::tree
