#include "facade/coefficients.hpp"

#include <fmt/format.h>
#include <cmath>
#include <utility>

#include "basis/basis.hpp"
#include "basis/modes.hpp"
#include "basis/separable.hpp"
#include "function/limits.hpp"
#include "greenleaf/errors.hpp"
#include "tasks/graph.hpp"
#include "tree/prune.hpp"
#include "tree/redundant.hpp"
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

Field from_leaves(const Field& like, std::span<const double> values, const Call& call) {
    const Geometry& geometry = like.space->geometry;
    const int order = like.space->accuracy.order;
    Context& context = call.context_for(*like.space);
    const std::shared_ptr<Family> root = pruned_copy(*like.root, geometry, {});
    const std::vector<BoxRef> leaves = leaves_of(*root, geometry);
    const std::size_t n_nodes = cube_size(geometry.dimension(), order);
    if (values.size() != leaves.size() * n_nodes)
        throw InputError(
            fmt::format("found {} values; give {} for each of the {} leaves", values.size(), n_nodes, leaves.size()));
    if (!std::ranges::all_of(values, [](double value) { return std::abs(value) <= largest_value; }))
        throw InputError(fmt::format("a value is not finite, or over {:g} in size", largest_value));

    for_each_index(context, "from leaves", leaves.size(), [&](std::size_t first) {
        const Family* const family = leaves[first].family;
        if (first > 0 && leaves[first - 1].family == family) return;
        Block at_nodes = Block::zeros(n_nodes);
        for (std::size_t leaf = first; leaf < leaves.size() && leaves[leaf].family == family; ++leaf) {
            for (std::size_t n = 0; n < n_nodes; ++n) at_nodes[n].lane[leaves[leaf].lane] = values[leaf * n_nodes + n];
        }
        Block modes(n_nodes);
        from_nodes(MapKind::cube_to_modes, geometry.dimension(), basis_of(order).from_values(),
                   std::sqrt(geometry.volume_fraction(family->key.level)), at_nodes.data(), modes.data());
        // The tree is this call's own copy.
        const_cast<Family*>(family)->block = Block::copy_of(modes.view(), n_modes(geometry.dimension(), order));
    });
    make_redundant(*root, geometry, order, context);
    return {like.space, root, like.warnings};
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
