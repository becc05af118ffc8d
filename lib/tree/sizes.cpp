#include "tree/sizes.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "basis/basis.hpp"
#include "basis/separable.hpp"
#include "tree/cost_model.hpp"

namespace greenleaf::internal::tree {
namespace {

const NodeMatrix& to_chebyshev_points(int order) {
    static const std::array<Lazy<NodeMatrix>, max_order + 1> matrices;
    return matrices[order].get([order] {
        std::vector<double> points(order);
        for (int n = 0; n < order; ++n) points[n] = 0.5 - 0.5 * std::cos(std::numbers::pi * n / (order - 1));
        return NodeMatrix(values_at(points), true);
    });
}

const LaneMatrix& differentiation(int order) {
    static const std::array<Lazy<LaneMatrix>, max_order + 1> matrices;
    return matrices[order].get([order] { return LaneMatrix(derivative_matrix(order)); });
}

LaneValues peaks(const Geometry& geometry, int order, int level, std::span<const Lanes> block) {
    Block values(cube_size(geometry.dimension(), order));
    to_nodes(geometry.dimension(), to_chebyshev_points(order), 1 / std::sqrt(geometry.volume_fraction(level)),
             block.data(), values.data());
    return heights_of(values.view());
}

}  // namespace

LaneValues lane_sizes(const Geometry& geometry, int order, int level, std::span<const Lanes> block, Norm norm) {
    if (norm == Norm::max) return peaks(geometry, order, level, block);
    LaneValues sizes = squared_norms(block);
    for (int axis = 0; norm == Norm::h1 && axis < geometry.dimension(); ++axis) {
        AxisMatrices matrices{};
        matrices[axis] = &differentiation(order);
        Block slopes(block.size());
        apply_separable(geometry.dimension(), order, matrices, block.data(), slopes.data());
        const LaneValues squares = squared_norms(slopes.view());
        const double width = geometry.width(level, axis);
        for (int lane = 0; lane < n_lanes; ++lane) sizes[lane] += squares[lane] / (width * width);
    }
    for (double& size : sizes) size = std::sqrt(size);
    return sizes;
}

double total_size(std::vector<double> sizes, Norm norm) {
    return norm == Norm::max ? std::ranges::max(sizes) : CostModel().total(std::move(sizes));
}

double size_of(const Family& root, const Geometry& geometry, int order, Norm norm) {
    std::vector<double> sizes;
    for (const Family* family : families_of(root)) {
        const LaneValues own = norm == Norm::l2
                                   ? family->norms
                                   : lane_sizes(geometry, order, family->key.level, family->block.view(), norm);
        for (int lane = 0; lane < n_lanes; ++lane) {
            if (!family->children[lane]) sizes.push_back(own[lane]);
        }
    }
    return total_size(std::move(sizes), norm);
}

Beneath beneath_of(const Family& family, int lane, const Geometry& geometry) {
    const Family* children = family.children[lane].get();
    if (children == nullptr) return {};
    Beneath found{children->detail * children->detail,
                  std::ranges::max(children->norms) / std::sqrt(geometry.volume_fraction(children->key.level))};
    for (int own = 0; own < n_lanes; ++own) {
        const Beneath deeper = beneath_of(*children, own, geometry);
        found = {found.squares + deeper.squares, std::max(found.height, deeper.height)};
    }
    return found;
}

}  // namespace greenleaf::internal::tree
