#include "solver/nodes.hpp"

#include <tuple>
#include <utility>

#include "basis/basis.hpp"
#include "basis/modes.hpp"
#include "basis/separable.hpp"
#include "function/calculus/calculus.hpp"
#include "function/cells/frames.hpp"
#include "function/refinement/calculator.hpp"
#include "function/sets/inner_products.hpp"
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

std::vector<Field> at_nodes(const Family& shape, std::span<const Field> fields, std::size_t n_results,
                            const NodalChange& change, Context& context) {
    const SpacePtr& space = fields.front().space;
    const Geometry& geometry = space->geometry;
    const int order = space->accuracy.order;
    std::vector<std::shared_ptr<Family>> roots(n_results);
    std::vector<std::vector<Family*>> families;
    families.reserve(n_results);
    for (std::shared_ptr<Family>& root : roots) {
        extend(*(root = std::make_shared<Family>()), shape);
        families.push_back(families_of(*root));
    }
    for_each_index(context, "nodes", families.front().size(), [&](std::size_t n) {
        const Family& place = *families.front()[n];
        if (is_all_split(place)) {
            for (const auto& own : families) own[n]->block = Block::zeros(n_modes(geometry.dimension(), order));
            return;
        }
        std::vector<Block> blocks(std::max(fields.size(), n_results));
        std::vector<std::span<double>> values;
        for (Block& block : blocks) {
            block = values.size() < fields.size() ? values_on(fields[values.size()], place.key, order)
                                                  : Block::zeros(blocks.front().size());
            values.emplace_back(reinterpret_cast<double*>(block.data()), block.size() * n_lanes);
        }
        change(values);
        for (std::size_t result = 0; result < n_results; ++result) {
            for (int lane = 0; lane < n_lanes; ++lane) {
                if (geometry.has_lane(place.key.level, lane)) continue;
                for (Lanes& entry : blocks[result].view()) entry.lane[lane] = 0;
            }
            families[result][n]->block = modes_of(*space, place.key.level, blocks[result]);
        }
    });
    std::vector<Field> results(n_results);
    for_each_index(context, "nodes", n_results, [&](std::size_t n) {
        make_redundant(*roots[n], geometry, order, context);
        results[n] = {space, roots[n], {}};
    });
    return results;
}

Field at_nodes(std::span<const Field> fields, const NodalChange& change, Context& context) {
    return at_nodes(union_of(fields), fields, 1, change, context).front();
}

Field product_at_nodes(const Family& shape, const Field& first, const Field& second, Context& context) {
    const auto multiply = [](auto values) {
        std::ranges::transform(values[0], values[1], values[0].begin(), std::multiplies());
    };
    return at_nodes(shape, std::array{first, second}, 1, multiply, context).front();
}

Field product_at_nodes(const Field& first, const Field& second, Context& context) {
    return product_at_nodes(union_of(std::array{first, second}), first, second, context);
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
