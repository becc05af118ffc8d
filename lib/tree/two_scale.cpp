#include "tree/two_scale.hpp"

#include <algorithm>

#include "basis/basis.hpp"
#include "basis/modes.hpp"
#include "basis/separable.hpp"
#include "invariant.hpp"
#include "tree/columns.hpp"

namespace greenleaf::internal::tree {
namespace {

/// Applies the two-scale filters between a box on `level` and its descendants in the family `fine`.
void filter(const Geometry& geometry, int order, int level, const Key& fine, Direction direction, const Lanes* in,
            Lanes* out) {
    const Basis& basis = basis_of(order);
    if (fine.level > level + 1) {
        Paths paths{};
        for (int lane = 0; lane < n_lanes; ++lane) paths[lane] = {child_key(fine, lane).at, level};
        return filter_lanes(geometry, order, fine.level, paths, direction, in, out);
    }
    AxisMatrices matrices{};
    for (int axis = 0; axis < geometry.dimension(); ++axis) {
        if (!geometry.splits(fine.level, axis)) continue;
        matrices[axis] = direction == Direction::up ? &basis.to_parent(axis) : &basis.to_children(axis);
    }
    apply_separable(geometry.dimension(), order, matrices, in, out);
}

Lanes* scratch_of(std::size_t size) {
    thread_local std::vector<Lanes> scratch;  // never held across a parallel call
    if (scratch.size() < size) scratch.resize(size);
    return scratch.data();
}

}  // namespace

void filter_lanes(const Geometry& geometry, int order, int level, const Paths& paths, Direction direction,
                  const Lanes* in, Lanes* out) {
    thread_local std::array<std::array<LaneMatrix, 3>, 2> products;  // never held across a parallel call
    const Basis& basis = basis_of(order);
    AxisMatrices matrices{};
    for (int axis = 0; axis < geometry.dimension(); ++axis) {
        const auto n_steps = [&](const Path& path) {
            return geometry.depth(level, axis) - geometry.depth(path.coarse, axis);
        };
        const auto is_image = [&](const Path& path) { return (((path.mirrored | path.negated) >> axis) & 1U) != 0; };
        if (std::ranges::none_of(paths, [&](const Path& path) { return n_steps(path) > 0 || is_image(path); }))
            continue;

        const bool upwards = direction == Direction::up;
        LaneMatrix& product = products[upwards ? 1 : 0][axis];
        if (product.size() < order) product = LaneMatrix(order, upwards ? Shape::lower : Shape::upper);
        std::array<Matrix, n_lanes> long_paths;
        std::array<const Matrix*, n_lanes> of_lanes{};
        Columns filters(upwards ? order : 1);
        Lanes of_odd{};
        for (int lane = 0; lane < n_lanes; ++lane) {
            const Path& path = paths[lane];
            const auto is_alike = [&](const Path& other) {
                return other.coarse == path.coarse && other.box[axis] == path.box[axis];
            };
            const auto first = std::ranges::find_if(paths, is_alike) - paths.begin();
            if (first == lane) of_lanes[lane] = &basis.filter_path(n_steps(path), path.box[axis], long_paths[lane]);
            filters.add(&(*of_lanes[first])(0, 0), lane, image_sign(path, axis, 0));
            of_odd.lane[lane] = image_sign(path, axis, 0) * image_sign(path, axis, 1);
        }
        for (int i = 0; i < order; ++i) {
            upwards ? filters.write_to({&product(i, i), &product(order - 1, i) + 1}, i * order + i)
                    : filters.write_to({&product(0, i), &product(i, i) + 1}, i * order);
        }
        for (int j = 1; j < order && std::ranges::min(of_odd.lane) < 0; j += 2) {
            for (int i = j; i < order; ++i) {
                Lanes& entry = upwards ? product(i, j) : product(j, i);
                for (int lane = 0; lane < n_lanes; ++lane) entry.lane[lane] *= of_odd.lane[lane];
            }
        }
        matrices[axis] = &product;
    }
    apply_separable(geometry.dimension(), order, matrices, in, out);
}

Block interpolate(const Geometry& geometry, int order, std::span<const Lanes> block, int level, const Key& target) {
    Block result(n_modes(geometry.dimension(), order));
    interpolate(geometry, order, block, level, target, result.data());
    return result;
}

void interpolate(const Geometry& geometry, int order, std::span<const Lanes> block, int level, const Key& target,
                 Lanes* out) {
    const std::size_t size = n_modes(geometry.dimension(), order);
    GREENLEAF_ASSERT(block.size() >= size && level < target.level);
    Columns(&block[0].lane[lane_towards(target, level)], lane_mask(geometry, target.level)).write_to({out, size});
    filter(geometry, order, level, target, Direction::down, out, out);
}

std::vector<double> projection_of(const Geometry& geometry, int order, std::span<const Lanes> fine, const Key& source,
                                  int level) {
    const std::size_t size = n_modes(geometry.dimension(), order);
    GREENLEAF_ASSERT(fine.size() >= size && level < source.level);
    Lanes* pieces = scratch_of(size);
    filter(geometry, order, level, source, Direction::up, fine.data(), pieces);
    std::vector<double> column(size);
    contraction_kernels().sum_lanes(column.data(), pieces, size);
    return column;
}

Block block_at(const Geometry& geometry, int order, const Family& root, const Key& key) {
    const Family& family = find_family(root, key);
    if (family.key.level == key.level) return Block::copy_of(family.block.view(), n_modes(geometry.dimension(), order));
    return interpolate(geometry, order, family.block.view(), family.key.level, key);
}

Lanes lane_mask(const Geometry& geometry, int level) {
    Lanes mask{};
    for (int lane = 0; lane < n_lanes; ++lane) mask.lane[lane] = geometry.has_lane(level, lane) ? 1 : 0;
    return mask;
}

}  // namespace greenleaf::internal::tree
