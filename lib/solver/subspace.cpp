#include "solver/subspace.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "basis/basis.hpp"
#include "basis/modes.hpp"
#include "basis/separable.hpp"
#include "function/calculus/calculus.hpp"
#include "function/limits.hpp"
#include "function/refinement/calculator.hpp"
#include "greenleaf/errors.hpp"
#include "tasks/graph.hpp"
#include "tree/redundant.hpp"
#include "tree/two_scale.hpp"

namespace greenleaf::internal::solver {
namespace {

/// Inner products are summed in at most this many parts, whatever the number of threads.
constexpr std::size_t most_parts = 32;

/// Trees held at once for each function of a subspace: itself, twice, its derivative or product, and a result.
constexpr std::size_t trees_per_function = 4;

/// Gives `family` and all below it the children that `model` has. Blocks are left empty.
void extend(Family& family, const Family& model) {
    for (int lane = 0; lane < n_lanes; ++lane) {
        if (!model.children[lane]) continue;
        if (!family.children[lane]) {
            family.children[lane] = std::make_unique<Family>();
            family.children[lane]->key = model.children[lane]->key;
        }
        extend(*family.children[lane], *model.children[lane]);
    }
}

/// Fills the redundant tree of a function on a finer tree than its own, which is `own` as far as that goes.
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

/// The weak derivative is linear only among functions on one tree.
std::vector<Field> on_one_tree(std::span<const Field> fields, Context& context) {
    const SpacePtr& space = fields.front().space;
    Family shape;
    for (const Field& field : fields) extend(shape, *field.root);
    if (families_of(shape).size() * fields.size() * trees_per_function > room_for_families(*space, context)) {
        throw ToleranceError("the bound states need more memory; loosen the tolerance, ask for fewer states, or " +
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

/// Adds the lower triangle of the products on the boxes of `key` where either tree stops.
void add_products(std::span<const Field> left, std::span<const Field> right, const Key& key, Matrix& sums) {
    const Family& first = find_family(*left[0].root, key);
    const Family& second = find_family(*right[0].root, key);
    if (second.key.level != key.level) return;
    std::vector<const Lanes*> columns;
    for (const Field& field : right) columns.push_back(find_family(*field.root, key).block.data());
    for (int i = 0; i < sums.size(); ++i) {
        const std::span<const Lanes> row = find_family(*left[i].root, key).block.view();
        for (int j = 0; j <= i; ++j) {
            LaneValues products{};
            for (std::size_t m = 0; m < row.size(); ++m) {
#pragma GCC unroll 8
                for (int lane = 0; lane < n_lanes; ++lane)
                    products[lane] += row[m].lane[lane] * columns[j][m].lane[lane];
            }
            for (int lane = 0; lane < n_lanes; ++lane) {
                if (!first.children[lane] || !second.children[lane]) sums(i, j) += products[lane];
            }
        }
    }
}

/// Adds `factor` times the inner products, which must be symmetric. Each side must have one tree. It goes family by
/// family, so that each block is read from memory once.
void add_inner_products(std::span<const Field> left, std::span<const Field> right, double factor, Matrix& total,
                        Context& context) {
    const std::vector<const Family*> families = families_of(*left[0].root);
    std::vector<Matrix> parts(std::min(most_parts, families.size()), Matrix(total.size()));
    for_each_index(context, "inner products", parts.size(), [&](std::size_t part) {
        for (std::size_t n = part; n < families.size(); n += parts.size()) {
            add_products(left, right, families[n]->key, parts[part]);
        }
    });
    factor *= left[0].space->geometry.volume();
    for (int i = 0; i < total.size(); ++i) {
        for (int j = 0; j <= i; ++j) {
            double sum = 0;
            for (const Matrix& part : parts) sum += part(i, j);
            total(j, i) = total(i, j) += factor * sum;
        }
    }
}

Block product_on(const Field& field, const Key& key, const Block& factors) {
    const int dimension = field.space->geometry.dimension();
    const int order = field.space->accuracy.order;
    Block values = values_on(field, key, field.space->accuracy.order);
    for (std::size_t n = 0; n < values.size(); ++n) {
        for (int lane = 0; lane < n_lanes; ++lane) values[n].lane[lane] *= factors[n].lane[lane];
    }
    const LaneMatrix* matrix = &basis_of(order).from_values();
    Block cube(values.size());
    apply_separable(MapKind::cube_to_cube, dimension, order, {matrix, matrix, matrix}, values.data(), cube.data());
    const std::span<const Mode> kept = modes(dimension, order);
    Block block(kept.size());
    for (std::size_t m = 0; m < kept.size(); ++m) block[m] = cube[place_in_cube(kept[m], dimension, order)];
    scale(block.view(), std::sqrt(field.space->geometry.volume_fraction(key.level)));
    return block;
}

}  // namespace

std::vector<Field> shaped_products(const Field& potential, const Shaping& shaping, std::span<const Field> fields,
                                   Context& context) {
    const SpacePtr& space = fields.front().space;
    std::vector<std::shared_ptr<Family>> roots;
    std::vector<std::vector<Family*>> families;
    for (std::size_t n = 0; n < fields.size(); ++n) {
        Family& root = *roots.emplace_back(std::make_shared<Family>());
        extend(root, *potential.root);
        extend(root, *fields.front().root);
        families.push_back(families_of(root));
    }
    for_each_index(context, "potential", families[0].size(), [&](std::size_t i) {
        const Key key = families[0][i]->key;
        Block factors = values_on(potential, key, potential.space->accuracy.order);
        const double highest = shaping.highest(key.level);
        for (Lanes& entry : factors.view()) {
            for (double& value : entry.lane) value = std::clamp(value - shaping.zero, shaping.lowest, highest);
        }
        for (std::size_t n = 0; n < fields.size(); ++n) families[n][i]->block = product_on(fields[n], key, factors);
    });
    std::vector<Field> products(fields.size());
    for_each_index(context, "potential", fields.size(), [&](std::size_t n) {
        make_redundant(*roots[n], space->geometry, space->accuracy.order, context);
        products[n] = {space, roots[n], {}};
    });
    return products;
}

Subspace subspace_of(std::span<const Field> functions, const Field& potential, double cap, Context& context) {
    const Matrix zero(static_cast<int>(functions.size()));
    Subspace subspace{on_one_tree(functions, context), zero, zero, zero};
    const std::vector<Field>& basis = subspace.basis;
    add_inner_products(basis, basis, 1, subspace.overlap, context);
    for (int axis = 0; axis < potential.space->geometry.dimension(); ++axis) {
        std::vector<Field> slopes(basis.size());
        for_each_index(context, "slopes", basis.size(),
                       [&](std::size_t n) { slopes[n] = one_sided_derivative(basis[n], axis, context); });
        add_inner_products(slopes, slopes, 0.5, subspace.kinetic, context);
    }
    const Shaping cut_off{.highest = [cap](int) { return cap; }};
    subspace.hamiltonian = subspace.kinetic;
    add_inner_products(basis, shaped_products(potential, cut_off, basis, context), 1, subspace.hamiltonian, context);
    return subspace;
}

}  // namespace greenleaf::internal::solver
