#include "solver/hamiltonian.hpp"

#include <algorithm>

#include "function/refinement/calculator.hpp"
#include "function/sets/inner_products.hpp"
#include "simd/contraction.hpp"
#include "solver/nodes.hpp"
#include "tasks/graph.hpp"
#include "tree/redundant.hpp"

namespace greenleaf::internal::solver {

std::vector<Field> times_potential(std::span<const Field> fields, const Field& potential, const Clamp& clamp,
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
        const double highest = clamp.highest(key.level);
        for (Lanes& entry : factors.view()) {
            for (double& value : entry.lane) value = std::clamp(value - clamp.zero, clamp.lowest, highest);
        }
        for (std::size_t n = 0; n < fields.size(); ++n) {
            Block values = values_on(fields[n], key, space->accuracy.order);
            contraction_kernels().multiply(values.data(), 1, values.data(), factors.data(), values.size());
            families[n][i]->block = modes_of(*space, key.level, values);
        }
    });
    std::vector<Field> products(fields.size());
    for_each_index(context, "potential", fields.size(), [&](std::size_t n) {
        make_redundant(*roots[n], space->geometry, space->accuracy.order, context);
        products[n] = {space, roots[n], {}};
    });
    return products;
}

Subspace subspace_of(std::span<const Field> functions, const Field& potential, double cap, Context& context) {
    const std::vector<Field> basis = on_one_tree(functions, context);
    const Matrix kinetic = Matrix::of(kinetic_matrix(functions, context));
    const Clamp cut_off{.highest = [cap](int) { return cap; }};
    Matrix hamiltonian = Matrix::of(
        inner_products(basis, times_potential(basis, potential, cut_off, context), context, Symmetry::symmetric));
    for (int i = 0; i < kinetic.size(); ++i) {
        for (int j = 0; j < kinetic.size(); ++j) hamiltonian(i, j) += kinetic(i, j);
    }
    return {basis, Matrix::of(inner_products(basis, basis, context)), kinetic, hamiltonian};
}

}  // namespace greenleaf::internal::solver
