#include "tree/junction.hpp"

#include <algorithm>
#include <cstdlib>
#include <cstring>
#include <utility>

#include "basis/modes.hpp"
#include "tree/columns.hpp"

namespace greenleaf::internal::tree {
namespace {

/// `gather(first, end, takes)` writes those modes of the lanes that it `takes`, and zeros in the others.
template <class Entry, class Gather>
void gather_and_filter(const Geometry& geometry, int order, int filtered_order, int level, const Junction& junction,
                       Entry* entries, const Gather& gather) {
    const auto is_held = [&](int lane) { return junction.holders[lane].family != nullptr; };
    const auto is_plain = [&](int lane) { return is_held(lane) && !needs_filter(junction.paths[lane], level); };
    const std::size_t n_filtered = filtered_order > 0 ? n_modes(geometry.dimension(), filtered_order) : 0;
    const std::size_t size = n_modes(geometry.dimension(), order);
    if (n_filtered > 0) {
        gather(0, n_filtered, is_held);
        filter_lanes(geometry, filtered_order, level, junction.paths, Direction::down, entries);
    }
    if (n_filtered < size) gather(n_filtered, size, is_plain);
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
        // The blocks of an axis that is not split hold the walls' images already.
        const Ends walls = geometry.splits(level, axis) ? geometry.walls(axis) : Boundary::free;
        const std::int64_t count = std::int64_t{1} << geometry.depth(level, axis);
        for (int half = 0; half < 2; ++half) {
            images[axis][half] = image_of(walls, count, 2 * at[axis] - 1 + half);
        }
    }
    // The boxes' ways down from the root part only at their last common ancestor.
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

void gather_junction(const Geometry& geometry, int order, int filtered_order, int level, const Junction& junction,
                     Lanes* entries) {
    gather_and_filter(geometry, order, filtered_order, level, junction, entries,
                      [&](std::size_t first, std::size_t end, const auto& takes) {
                          Columns columns;
                          for (int lane = 0; lane < n_lanes; ++lane) {
                              const auto& [family, its_lane] = junction.holders[lane];
                              if (takes(lane)) columns.add(&family->block[first].lane[its_lane], lane);
                          }
                          columns.write_to({entries + first, end - first});
                      });
}

void gather_junction(const Geometry& geometry, int order, int filtered_order, int level, const Junction& junction,
                     const std::array<SingleBox, n_lanes>& boxes, SingleLanes* entries) {
    gather_and_filter(geometry, order, filtered_order, level, junction, entries,
                      [&](std::size_t first, std::size_t end, const auto& takes) {
                          std::array<const float*, n_lanes> columns{};
                          SingleLanes weights{};
                          const float* any = nullptr;
                          for (int lane = 0; lane < n_lanes; ++lane) {
                              if (!takes(lane)) continue;
                              any = columns[lane] = boxes[lane].coefficients;
                              weights.lane[lane] = static_cast<float>(boxes[lane].factor);
                          }
                          if (any == nullptr)
                              return void(std::memset(entries + first, 0, (end - first) * sizeof(SingleLanes)));
                          std::ranges::replace(columns, nullptr, any);
                          contraction_kernels().conversions.interleave({columns.data(), weights, entries, first, end});
                      });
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
