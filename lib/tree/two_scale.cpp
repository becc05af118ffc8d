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
        if (in != out) std::copy_n(in, n_modes(geometry.dimension(), order), out);
        return filter_lanes(geometry, order, fine.level, paths, direction, out);
    }
    AxisMatrices matrices{};
    for (int axis = 0; axis < geometry.dimension(); ++axis) {
        if (!geometry.splits(fine.level, axis)) continue;
        matrices[axis] = direction == Direction::up ? &basis.to_parent(axis) : &basis.to_children(axis);
    }
    apply_separable(geometry.dimension(), order, matrices, in, out);
}

struct Filters;
struct Projections;

/// Writes each lane's filter along `axis` into `matrix`, as a `LaneSweep` takes it. Returns false if all of them
/// are the identity.
bool make_filters(const Geometry& geometry, int order, int level, const Paths& paths, Direction direction, int axis,
                  Lanes* matrix) {
    std::array<int, n_lanes> n_steps{};
    bool acts = false;
    for (int lane = 0; lane < n_lanes; ++lane) {
        const Path& path = paths[lane];
        n_steps[lane] = geometry.depth(level, axis) - geometry.depth(path.coarse, axis);
        acts = acts || n_steps[lane] > 0 || (((path.mirrored | path.negated) >> axis) & 1U) != 0;
    }
    if (!acts) return false;

    const bool upwards = direction == Direction::up;
    const Basis& basis = basis_of(order);
    std::array<Matrix, n_lanes> long_paths;
    std::array<const Matrix*, n_lanes> of_lanes{};
    Columns filters(1);
    Lanes of_odd{};
    for (int lane = 0; lane < n_lanes; ++lane) {
        const Path& path = paths[lane];
        int first = 0;
        while (n_steps[first] != n_steps[lane] || paths[first].box[axis] != path.box[axis]) ++first;
        of_lanes[lane] = first < lane ? of_lanes[first]
                         : upwards    ? &basis.transposed_path(n_steps[lane], path.box[axis], long_paths[lane])
                                      : &basis.filter_path(n_steps[lane], path.box[axis], long_paths[lane]);
        filters.add(&(*of_lanes[lane])(0, 0), lane, image_sign(path, axis, 0));
        of_odd.lane[lane] = image_sign(path, axis, 0) * image_sign(path, axis, 1);
    }
    filters.write_to({matrix, cube_size(2, order)});
    for (int j = 1; j < order && std::ranges::min(of_odd.lane) < 0; j += 2) {
        for (int i = j; i < order; ++i) {
            Lanes& entry = matrix[upwards ? j * order + i : i * order + j];
            for (int lane = 0; lane < n_lanes; ++lane) entry.lane[lane] *= of_odd.lane[lane];
        }
    }
    return true;
}

}  // namespace

template <class Entry>
void filter_lanes(const Geometry& geometry, int order, int level, const Paths& paths, Direction direction,
                  Entry* entries) {
    auto* matrix = scratch<Lanes, Filters>(cube_size(2, order));
    auto* converted = reinterpret_cast<Entry*>(matrix);
    const PencilPlan& plan = pencil_plan(MapKind::within_modes, geometry.dimension(), order);
    const Shape shape = direction == Direction::up ? Shape::lower : Shape::upper;
    for (int axis = 0; axis < geometry.dimension(); ++axis) {
        if (!make_filters(geometry, order, level, paths, direction, axis, matrix)) continue;
        if constexpr (is_single<Entry>)
            contraction_kernels().conversions.to_single(converted, 1, matrix, cube_size(2, order));
        kernels_for<Entry>().lane_sweep({plan.along(axis), entries, converted, order, shape, entries});
    }
}

template void filter_lanes(const Geometry&, int, int, const Paths&, Direction, Lanes*);
template void filter_lanes(const Geometry&, int, int, const Paths&, Direction, SingleLanes*);

Block interpolate(const Geometry& geometry, int order, std::span<const Lanes> block, int level, const Key& target) {
    Block result(n_modes(geometry.dimension(), order));
    interpolate(geometry, order, block, level, target, result.data());
    return result;
}

void interpolate(const Geometry& geometry, int order, std::span<const Lanes> block, int level, const Key& target,
                 Lanes* out, double factor) {
    const std::size_t size = n_modes(geometry.dimension(), order);
    GREENLEAF_ASSERT(block.size() >= size && level < target.level);
    Lanes weights = lane_mask(geometry, target.level);
    for (double& weight : weights.lane) weight *= factor;
    Columns(&block[0].lane[lane_towards(target, level)], weights).write_to({out, size});
    filter(geometry, order, level, target, Direction::down, out, out);
}

std::vector<double> projection_of(const Geometry& geometry, int order, std::span<const Lanes> fine, const Key& source,
                                  int level) {
    const std::size_t size = n_modes(geometry.dimension(), order);
    GREENLEAF_ASSERT(fine.size() >= size && level < source.level);
    auto* pieces = scratch<Lanes, Projections>(size);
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
