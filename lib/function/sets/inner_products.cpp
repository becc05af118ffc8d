#include "function/sets/inner_products.hpp"

#include <algorithm>
#include <cmath>
#include <deque>
#include <functional>
#include <numeric>
#include <optional>

#include "basis/basis.hpp"
#include "function/calculus/calculus.hpp"
#include "function/calculus/weak_derivative.hpp"
#include "function/limits.hpp"
#include "function/orders.hpp"
#include "function/refinement/calculator.hpp"
#include "function/sets/presence.hpp"
#include "function/sets/weighted_tree.hpp"
#include "greenleaf/errors.hpp"
#include "tasks/graph.hpp"
#include "tree/two_scale.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::function {
namespace {

/// A matrix is summed in at most this many parts. The number is fixed so that the bits do not depend on the threads.
constexpr std::size_t most_parts = 64;

/// A caller of `on_one_tree` holds this many trees for each function: two copies, a product and a result.
constexpr std::size_t trees_per_function = 4;

/// Fills `family` and its descendants with a function. They copy its `own` families, and interpolate below those.
void spread(const SpaceData& space, Family& family, const Family* own, const Family* parent) {
    if (own != nullptr) {
        family.block = Block::copy_of(own->block.view(), own->block.size());
        family.detail = own->detail;
    } else {
        family.block =
            interpolate(space.geometry, space.accuracy.order, parent->block.view(), parent->key.level, family.key);
    }
    family.norms = squared_norms(family.block.view());
    for (double& norm : family.norms) norm = std::sqrt(norm);
    for (int lane = 0; lane < n_lanes; ++lane) {
        if (!family.children[lane]) continue;
        spread(space, *family.children[lane], own != nullptr ? own->children[lane].get() : nullptr, &family);
    }
}

bool are_the_same(std::span<const Field> left, std::span<const Field> right) {
    return std::ranges::equal(left, right, {}, &Field::root, &Field::root);
}

Lanes lane_products(const Block& first, const Block& second) {
    Lanes sums{};
    contraction_kernels().sum_products(first.data(), second.data(), first.size(), sums);
    return sums;
}

/// Sums a matrix over the families of `shape`. `add` adds one family's share to it, or if `symmetric` to its lower
/// triangle.
Rows summed_over(const Family& shape, std::span<const Field> left, std::span<const Field> right, bool symmetric,
                 Context& context, const std::function<void(const Family&, Rows&)>& add) {
    const std::vector<const Family*> families = families_of(shape);
    Rows total(left.size(), std::vector<double>(right.size()));
    std::vector<Rows> parts(std::min(most_parts, families.size()), total);
    for_each_index(context, "inner products", parts.size(), [&](std::size_t part) {
        for (std::size_t n = part; n < families.size(); n += parts.size()) {
            context.check_stop();
            add(*families[n], parts[part]);
        }
    });
    for (std::size_t i = 0; i < left.size(); ++i) {
        for (std::size_t j = 0; j < right.size(); ++j) {
            for (const Rows& part : parts) total[i][j] += symmetric && j > i ? part[j][i] : part[i][j];
            total[i][j] *= left.front().space->geometry.volume();
        }
    }
    return total;
}

/// Each function's family at `key`, or null if its tree stops above that.
std::vector<const Family*> families_at(std::span<const Field> fields, const Key& key) {
    std::vector<const Family*> found(fields.size());
    for (std::size_t n = 0; n < fields.size(); ++n) {
        const Family& family = find_family(*fields[n].root, key);
        if (family.key.level == key.level) found[n] = &family;
    }
    return found;
}

/// The values of `field` times the Gauss rule's weights on the leaves of `family`, and 0 in its other lanes.
Block weighted_values(const Field& field, const Family& family, int order) {
    const Geometry& geometry = field.space->geometry;
    Block values = values_on(field, family.key, order);
    Lanes mask = lane_mask(geometry, family.key.level);
    for (int lane = 0; lane < n_lanes; ++lane)
        mask.lane[lane] *= family.children[lane] ? 0 : geometry.volume_fraction(family.key.level);
    const std::vector<double> none{1};
    const auto along = [&](int axis) -> auto& {
        return axis < geometry.dimension() ? basis_of(order).rule().weights : none;
    };
    Lanes* value = values.data();
    for (const double x : along(0)) {
        for (const double y : along(1)) {
            for (const double z : along(2)) {
                for (int lane = 0; lane < n_lanes; ++lane) value->lane[lane] *= x * y * z * mask.lane[lane];
                ++value;
            }
        }
    }
    return values;
}

}  // namespace

Family union_of(std::span<const Field> left, std::span<const Field> right) {
    Family shape;
    for (const Field& field : left) extend(shape, *field.root);
    for (const Field& field : right) extend(shape, *field.root);
    return shape;
}

Rows inner_products(std::span<const Field> left, std::span<const Field> right, Context& context, Symmetry symmetry) {
    const bool symmetric = symmetry == Symmetry::symmetric || are_the_same(left, right);
    // Where either tree stops, the other's projection is all that counts.
    const auto add = [&](const Family& place, Rows& sums) {
        const std::vector<const Family*> rows = families_at(left, place.key);
        const std::vector<const Family*> columns = families_at(right, place.key);
        for (std::size_t i = 0; i < rows.size(); ++i) {
            for (std::size_t j = 0; rows[i] != nullptr && j < (symmetric ? i + 1 : columns.size()); ++j) {
                if (columns[j] == nullptr) continue;
                const Lanes products = lane_products(rows[i]->block, columns[j]->block);
                for (int lane = 0; lane < n_lanes; ++lane) {
                    if (!rows[i]->children[lane] || !columns[j]->children[lane]) sums[i][j] += products.lane[lane];
                }
            }
        }
    };
    return summed_over(union_of(left), left, right, symmetric, context, add);
}

Rows inner_products(const SpaceData& space, std::span<const Field> left, const Source& between,
                    std::span<const Field> right, Context& context) {
    const bool symmetric = are_the_same(left, right);
    std::vector<Field> all(left.begin(), left.end());
    if (!symmetric) all.insert(all.end(), right.begin(), right.end());
    const Field* given = std::get_if<Field>(&between);
    const Field weight = given != nullptr ? *given : resolved_between(space, between, all, context);
    const int order = std::max(sampling_order(space), weight.space->accuracy.order);

    // A function is left out of a family where it cannot change any entry by more than its share of the tolerance.
    const Family shape = union_of(all, {&weight, 1});
    const Presence presence(shape, weight, all,
                            tuning::negligible * space.accuracy.tolerance * least_mean_between(weight, all), context);
    const std::size_t first_right = symmetric ? 0 : left.size();
    const auto add = [&](const Family& place, Rows& sums) {
        const std::vector<std::size_t>& present = presence.in(place);
        const auto on_the_right = std::ranges::lower_bound(present, first_right);
        if (is_all_split(place) || on_the_right == present.end() || present.front() >= left.size()) return;
        const Block weights = weighted_values(weight, place, order);
        std::vector<Block> values;
        values.reserve(present.size());
        for (const std::size_t n : present) values.push_back(values_on(all[n], place.key, order));
        Block row(weights.size());
        for (std::size_t i = 0; i < present.size() && present[i] < left.size(); ++i) {
            contraction_kernels().multiply(row.data(), 1, weights.data(), values[i].data(), row.size());
            for (std::size_t j = on_the_right - present.begin(); j < (symmetric ? i + 1 : present.size()); ++j) {
                const Lanes products = lane_products(row, values[j]);
                sums[present[i]][present[j] - first_right] +=
                    std::accumulate(std::begin(products.lane), std::end(products.lane), 0.0);
            }
        }
    };
    return summed_over(shape, left, right, symmetric, context, add);
}

std::vector<Field> on_one_tree(std::span<const Field> fields, Context& context) {
    const SpacePtr& space = fields.front().space;
    const Family shape = union_of(fields);
    if (families_of(shape).size() * fields.size() * trees_per_function > room_for_families(*space, context)) {
        throw ToleranceError(
            "the functions need more memory together; loosen the tolerance, ask for fewer states, or " +
            context.memory().describe_limit());
    }
    std::vector<Field> results(fields.size());
    for_each_index(context, "one tree", fields.size(), [&](std::size_t n) {
        const auto root = std::make_shared<Family>();
        extend(*root, shape);
        spread(*space, *root, fields[n].root.get(), nullptr);
        results[n] = {space, root, {}};
    });
    return results;
}

Rows kinetic_matrix(std::span<const Field> fields, Context& context, double screening) {
    std::vector<std::size_t> everyone(fields.size());
    std::iota(everyone.begin(), everyone.end(), 0);
    Rows total(fields.size(), std::vector<double>(fields.size()));
    for (int axis = 0; axis < fields.front().space->geometry.dimension(); ++axis) {
        std::deque<WeakDerivative> slopes;
        Family shape;
        const WallFluxes flux = fluxes_of(fields.front(), axis, Boundary::dirichlet, WallFlux::zero);
        for (const Field& field : fields) slopes.emplace_back(field, axis, flux, FaceFlux::upper).extend(shape);

        std::optional<Presence> presence;
        if (screening > 0) {
            // A function's derivative on its own tree shows where that on the common tree matters.
            std::vector<Field> alone(fields.size());
            for_each_index(context, "derivatives", alone.size(), [&](std::size_t n) {
                alone[n] = differentiate(fields[n], axis, flux, context, FaceFlux::upper);
            });
            presence.emplace(shape, constant(fields.front().space, 1, context), alone, screening, context);
        }
        const auto add = [&](const Family& place, Rows& sums) {
            if (is_all_split(place)) return;
            const std::vector<std::size_t>& present = presence ? presence->in(place) : everyone;
            std::vector<Block> blocks;
            for (const std::size_t i : present) {
                blocks.push_back(slopes[i].on(place.key));
                for (std::size_t j = 0; j < blocks.size(); ++j) {
                    const Lanes products = lane_products(blocks.back(), blocks[j]);
                    for (int lane = 0; lane < n_lanes; ++lane)
                        sums[i][present[j]] += place.children[lane] ? 0 : products.lane[lane];
                }
            }
        };
        const Rows products = summed_over(shape, fields, fields, true, context, add);
        for (std::size_t i = 0; i < fields.size(); ++i) {
            for (std::size_t j = 0; j < fields.size(); ++j) total[i][j] += products[i][j] / 2;
        }
    }
    return total;
}

}  // namespace greenleaf::internal::function
