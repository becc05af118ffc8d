#include "solver/nodes.hpp"

#include <tuple>
#include <utility>

#include "basis/basis.hpp"
#include "basis/modes.hpp"
#include "basis/separable.hpp"
#include "function/calculus/calculus.hpp"
#include "function/cells/frames.hpp"
#include "function/refinement/calculator.hpp"
#include "tasks/graph.hpp"
#include "tree/prune.hpp"
#include "tree/redundant.hpp"
#include "tree/sizes.hpp"

namespace greenleaf::internal::solver {

Block modes_of(const SpaceData& space, int level, const Block& values) {
    const auto& [geometry, accuracy] = space;
    Block cube(values.size());
    from_nodes(MapKind::cube_to_modes, geometry.dimension(), basis_of(accuracy.order).from_values(),
               std::sqrt(geometry.volume_fraction(level)), values.data(), cube.data());
    return Block::copy_of(cube.view(), n_modes(geometry.dimension(), accuracy.order));
}

Field at_nodes(std::span<const Field> fields, const NodalChange& change, Context& context) {
    const Geometry& geometry = fields.front().space->geometry;
    const int order = fields.front().space->accuracy.order;
    const auto root = std::make_shared<Family>();
    for (const Field& field : fields) extend(*root, *field.root);
    const std::vector<Family*> families = families_of(*root);
    for_each_index(context, "nodes", families.size(), [&](std::size_t n) {
        Family& family = *families[n];
        if (is_all_split(family)) return void(family.block = Block::zeros(n_modes(geometry.dimension(), order)));
        std::vector<Block> blocks;
        std::vector<std::span<double>> values;
        for (const Field& field : fields) {
            Block& block = blocks.emplace_back(values_on(field, family.key, order));
            values.emplace_back(reinterpret_cast<double*>(block.data()), block.size() * n_lanes);
        }
        change(values);
        for (int lane = 0; lane < n_lanes; ++lane) {
            if (geometry.has_lane(family.key.level, lane)) continue;
            for (Lanes& entry : blocks.front().view()) entry.lane[lane] = 0;
        }
        family.block = modes_of(*fields.front().space, family.key.level, blocks.front());
    });
    make_redundant(*root, geometry, order, context);
    return {fields.front().space, root, {}};
}

Field product_at_nodes(const Field& first, const Field& second, Context& context) {
    const auto multiply = [](auto values) {
        std::ranges::transform(values[0], values[1], values[0].begin(), std::multiplies());
    };
    return at_nodes(std::array{first, second}, multiply, context);
}

Vector node_in(const Box& box, int dimension, int order, std::size_t n) {
    const std::vector<double>& nodes = basis_of(order).rule().nodes;
    Vector point{};
    for (int axis = dimension - 1; axis >= 0; --axis, n /= nodes.size())
        point[axis] = std::lerp(box.lower[axis], box.upper[axis], nodes[n % nodes.size()]);
    return point;
}

Extremes extremes_of(const Field& field) {
    const Geometry& geometry = field.space->geometry;
    const int order = field.space->accuracy.order;
    Extremes found;
    for (const Family* family : families_of(*field.root)) {
        if (is_all_split(*family)) continue;
        const Block values = values_on(field, family->key, order);
        for (int lane = 0; lane < n_lanes; ++lane) {
            if (family->children[lane] || !geometry.has_lane(family->key.level, lane)) continue;
            const Box box = geometry.box(family->key, lane);
            const auto place_of = [&](std::size_t n) { return node_in(box, geometry.dimension(), order, n); };
            for (std::size_t n = 0; n < values.size(); ++n) {
                const double value = values[n].lane[lane];
                if (value < found.least) std::tie(found.least, found.least_at) = std::pair(value, place_of(n));
                if (value > found.most) std::tie(found.most, found.most_at) = std::pair(value, place_of(n));
            }
        }
    }
    return found;
}

Field plus(const Field& first, double factor, const Field& second, Context& context) {
    return linear_combination(std::array{1.0, factor}, std::array{first, second}, context);
}

Field times(double factor, const Field& field, Context& context) {
    return linear_combination({&factor, 1}, {&field, 1}, context);
}

Field less_its_mean(const Field& field, Context& context) {
    return plus(field, -integral(field) / field.space->geometry.volume(), constant(field.space, 1, context), context);
}

Field at_order_of(const SpacePtr& space, const Field& field, Context& context) {
    const auto& [geometry, accuracy] = *space;
    const std::shared_ptr<Family> root = pruned_copy(*field.root, geometry, {});
    for (Family* family : families_of(*root))
        family->block = Block::copy_of(family->block.view(), n_modes(geometry.dimension(), accuracy.order));
    make_redundant(*root, geometry, accuracy.order, context);
    return {space, root, {}};
}

std::vector<Field> derivatives_of(const Field& field, Context& context) {
    std::vector<Field> slopes(field.space->geometry.dimension());
    for (int axis = 0; axis < std::ssize(slopes); ++axis) slopes[axis] = derivative(field, axis, context);
    return cartesian_components(std::move(slopes), context);
}

double steepest_slope(const Field& field, Norm norm, Context& context) {
    double steepest = 0;
    for (const Field& slope : derivatives_of(field, context)) steepest = std::max(steepest, size_in(norm, slope));
    return steepest;
}

SpacePtr space_for(SpaceData space, Norm norm, double tolerance, double allowed) {
    space.accuracy.norm = norm;
    return with_tolerances(space, tolerance, allowed);
}

double size_in(Norm norm, const Field& field) {
    return size_of(*field.root, field.space->geometry, field.space->accuracy.order, norm);
}

double mean_size(const Field& field) {
    const Geometry& geometry = field.space->geometry;
    double mean = 0;
    for (const auto& [family, lane] : leaves_of(*field.root, geometry))
        mean += family->norms[lane] * std::sqrt(geometry.volume_fraction(family->key.level));
    return mean;
}

}  // namespace greenleaf::internal::solver
