#include "tree/two_scale.hpp"

#include "basis/basis.hpp"
#include "basis/modes.hpp"
#include "basis/separable.hpp"

namespace greenleaf::detail {
namespace {

enum class Direction { down, up };

/// Applies the product of the two-scale filters between a box on `level` and its descendants in the family `fine`.
void filter(const Geometry& geometry, int order, int level, const Key& fine, Direction direction, const Lanes* in,
            Lanes* out) {
    const Basis& basis = basis_of(order);
    std::array<LaneMatrix, 3> products;
    AxisMatrices matrices{};
    for (int axis = 0; axis < geometry.dimension(); ++axis) {
        const int n_steps = geometry.depth(fine.level, axis) - geometry.depth(level, axis);
        if (n_steps == 1) {
            matrices[axis] = direction == Direction::up ? &basis.to_parent(axis) : &basis.to_children(axis);
        } else if (n_steps > 1) {
            const auto half = [&](int bit) { return static_cast<int>((fine.at[axis] >> bit) & 1); };
            Matrix path = basis.filter(half(n_steps - 2));
            for (int bit = n_steps - 3; bit >= 0; --bit) path = path * basis.filter(half(bit));
            const Matrix lower = path * basis.filter(0);
            const Matrix upper = path * basis.filter(1);
            products[axis] = direction == Direction::up ? LaneMatrix(lower, upper, axis)
                                                        : LaneMatrix(lower.transposed(), upper.transposed(), axis);
            matrices[axis] = &products[axis];
        }
    }
    apply_separable(MapKind::within_modes, geometry.dimension(), order, matrices, in, out);
}

Lanes* scratch_of(std::size_t size) {
    thread_local std::vector<Lanes> scratch;  // never held across a parallel call
    if (scratch.size() < size) scratch.resize(size);
    return scratch.data();
}

}  // namespace

Block interpolate(const Geometry& geometry, int order, std::span<const Lanes> block, int level, const Key& target) {
    const std::size_t size = n_modes(geometry.dimension(), order);
    Lanes* copies = scratch_of(size);
    contraction_kernels().spread(copies, block.data(), lane_towards(target, level), lane_mask(geometry, target.level),
                                 size);
    Block result(size);
    filter(geometry, order, level, target, Direction::down, copies, result.data());
    return result;
}

std::vector<double> projection_of(const Geometry& geometry, int order, std::span<const Lanes> fine, const Key& source,
                                  int level) {
    const std::size_t size = n_modes(geometry.dimension(), order);
    Lanes* shares = scratch_of(size);
    filter(geometry, order, level, source, Direction::up, fine.data(), shares);
    std::vector<double> column(size);
    for (std::size_t m = 0; m < size; ++m) {
        const auto& share = shares[m].lane;
        column[m] = ((share[0] + share[4]) + (share[2] + share[6])) + ((share[1] + share[5]) + (share[3] + share[7]));
    }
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

}  // namespace greenleaf::detail
