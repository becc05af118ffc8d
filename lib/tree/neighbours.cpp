#include "tree/neighbours.hpp"

#include "basis/modes.hpp"

namespace greenleaf::detail {

std::int64_t n_families_along(const Geometry& geometry, int level, int axis) {
    return std::int64_t{1} << geometry.depth(level - 1, axis);
}

std::optional<Image> image_of(const Geometry& geometry, int level, int axis, std::int64_t at) {
    const std::int64_t count = n_families_along(geometry, level, axis);
    if (at >= 0 && at < count) return Image{at, false};
    if (geometry.wall(axis) == Boundary::free) return std::nullopt;
    if (geometry.wall(axis) == Boundary::periodic) return Image{at & (count - 1), false};
    const std::int64_t folded = at & (2 * count - 1);
    return folded < count ? Image{folded, false} : Image{2 * count - 1 - folded, true};
}

Block mirror(const Geometry& geometry, int order, std::span<const Lanes> block, int axis) {
    const std::span<const Mode> all = modes(geometry.dimension(), order);
    const int wall_parity = geometry.wall(axis) == Boundary::dirichlet ? 1 : 0;
    Block image(all.size());
    for (std::size_t m = 0; m < all.size(); ++m) {
        const double sign = (all[m][axis] + wall_parity) % 2 == 0 ? 1 : -1;
        for (int lane = 0; lane < n_lanes; ++lane) image[m].lane[lane] = sign * block[m].lane[lane ^ (1 << axis)];
    }
    return image;
}

}  // namespace greenleaf::detail
