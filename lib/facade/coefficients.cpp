#include "facade/coefficients.hpp"

#include <cmath>
#include <utility>

#include "basis/basis.hpp"
#include "basis/separable.hpp"
#include "tasks/graph.hpp"
#include "tree/wavelet_transform.hpp"

namespace greenleaf::internal::facade {
namespace {

/// Fills one of `leaves` for each leaf of `family`, in the order of the lanes.
void sample_leaves(const SpaceData& space, const Family& family, std::span<BoxNumbers> leaves) {
    const Geometry& geometry = space.geometry;
    const int order = space.accuracy.order;
    const int level = family.key.level;
    Block values(cube_size(geometry.dimension(), order));
    to_nodes(geometry.dimension(), basis_of(order).to_values(), 1 / std::sqrt(geometry.volume_fraction(level)),
             family.block.data(), values.data());
    auto leaf = leaves.begin();
    for (int lane = 0; lane < n_lanes; ++lane) {
        if (family.children[lane] || !geometry.has_lane(level, lane)) continue;
        *leaf = {geometry.box(family.key, lane), level, std::vector<double>(values.size())};
        for (std::size_t n = 0; n < values.size(); ++n) leaf->numbers[n] = values[n].lane[lane];
        ++leaf;
    }
}

/// The engine's coefficients are those of a box of unit volume, and the user's are those of the real one.
std::vector<double> in_users_units(std::vector<double> coefficients, const Geometry& geometry) {
    const double factor = std::sqrt(geometry.volume());
    for (double& coefficient : coefficients) coefficient *= factor;
    return coefficients;
}

}  // namespace

std::vector<BoxNumbers> leaf_boxes(const Field& field) {
    const Geometry& geometry = field.space->geometry;
    std::vector<BoxNumbers> boxes;
    for (const auto& [family, lane] : leaves_of(*field.root, geometry)) {
        boxes.push_back({geometry.box(family->key, lane), family->key.level, {}});
    }
    return boxes;
}

std::vector<BoxNumbers> leaf_values(const Field& field, const Call& call) {
    const SpaceData& space = *field.space;
    Context& context = call.context_for(space);
    const std::vector<BoxRef> boxes = leaves_of(*field.root, space.geometry);
    const std::size_t n_values = cube_size(space.geometry.dimension(), space.accuracy.order);
    const MemoryCharge charge(boxes.size() * (sizeof(BoxNumbers) + n_values * sizeof(double)));
    std::vector<BoxNumbers> leaves(boxes.size());
    Graph graph(context, "leaves");
    for (std::size_t i = 0; i < boxes.size(); ++i) {
        if (i > 0 && boxes[i].family == boxes[i - 1].family) continue;
        graph.add("sample leaves", [&, i] { sample_leaves(space, *boxes[i].family, std::span(leaves).subspan(i)); });
    }
    graph.run();
    return leaves;
}

SideRule side_rule(const SpaceData& space, const Box& box, int axis) {
    const FloatMode mode;
    const Rule<double>& unit = basis_of(space.accuracy.order).rule();
    const double side = box.upper[axis] - box.lower[axis];
    SideRule rule{unit.nodes, unit.weights};
    for (double& node : rule.nodes) node = box.lower[axis] + side * node;
    for (double& weight : rule.weights) weight *= side;
    return rule;
}

WaveletNumbers wavelet_numbers(const Field& field, const Call& call) {
    const Geometry& geometry = field.space->geometry;
    WaveletTree tree =
        wavelet_transform(*field.root, geometry, field.space->accuracy.order, call.context_for(*field.space));
    WaveletNumbers wavelets{in_users_units(std::move(tree.root), geometry), {}};
    for (auto& [key, entries] : tree.details) {
        const int depth = key.level - 1;
        const Box box = geometry.box(parent_key(key), lane_towards(key, depth));
        wavelets.details.push_back({box, depth, in_users_units(std::move(entries), geometry)});
    }
    return wavelets;
}

}  // namespace greenleaf::internal::facade
