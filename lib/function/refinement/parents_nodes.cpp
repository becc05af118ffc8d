#include "function/refinement/parents_nodes.hpp"

#include <cmath>
#include <numbers>
#include <numeric>

#include "basis/basis.hpp"
#include "basis/modes.hpp"
#include "basis/pencils.hpp"

namespace greenleaf::internal::function {
namespace {

/// The two-scale filter of `half`, with the parent's Gauss rule in place of the integral.
Matrix filter_by_rule(int order, int half) {
    const Rule<double>& rule = basis_of(order).rule();
    Matrix filter(order);
    std::vector<double> outer(order);
    std::vector<double> inner(order);
    for (int n = 0; n < order; ++n) {
        const double share = 2 * n + 1 == order ? 0.5 : (2 * n < order) == (half == 0) ? 1 : 0;
        if (share == 0) continue;
        legendre<double>(rule.nodes[n], outer);
        legendre<double>(2 * rule.nodes[n] - half, inner);
        for (int i = 0; i < order; ++i) {
            for (int j = 0; j < order; ++j)
                filter(i, j) += share * std::numbers::sqrt2 * rule.weights[n] * outer[i] * inner[j];
        }
    }
    return filter;
}

}  // namespace

double miss_at_parents_nodes(const Geometry& geometry, const Draft& draft, const BoxRef& parent, int order) {
    const PencilPlan& plan = pencil_plan(MapKind::modes_to_modes, geometry.dimension(), order);
    const std::array filters{filter_by_rule(order, 0), filter_by_rule(order, 1)};
    Block block = Block::copy_of(draft.block.view(), plan.size_before(0));
    for (int axis = 0; axis < geometry.dimension(); ++axis) {
        const LaneMatrix matrix = geometry.splits(draft.key.level, axis)
                                      ? LaneMatrix(filters[0], filters[1], axis, Shape::full)
                                      : LaneMatrix(Matrix::identity(order));
        Block next(plan.size_before(axis + 1));
        contraction_kernels().lane_sweep(
            {plan.along(axis), block.data(), matrix.data(), order, Shape::full, next.data()});
        block = std::move(next);
    }
    double square = 0;
    for (std::size_t m = 0; m < block.size(); ++m) {
        const double found = std::accumulate(block[m].lane, block[m].lane + n_lanes, 0.0);
        square += std::pow(found - parent.family->block[m].lane[parent.lane], 2);
    }
    return std::sqrt(square);
}

}  // namespace greenleaf::internal::function
