#include <functional>
#include <utility>
#include <vector>

#include "function/calculus/calculus.hpp"
#include "function/calculus/weak_derivative.hpp"
#include "tasks/graph.hpp"
#include "tree/redundant.hpp"

namespace greenleaf::internal::function {
namespace {

Field sum_over_axes(const Field& field, Context& context, const std::function<Field(int)>& part_for) {
    std::vector<Field> parts(field.space->geometry.dimension());
    for (int axis = 0; axis < std::ssize(parts); ++axis) parts[axis] = part_for(axis);
    return linear_combination(std::vector<double>(parts.size(), 1), parts, context);
}

}  // namespace

Field differentiate(const Field& field, int axis, WallFluxes flux, Context& context, FaceFlux faces) {
    const WeakDerivative slope(field, axis, flux, faces);
    auto root = std::make_shared<Family>();
    slope.extend(*root);
    const std::vector<Family*> families = families_of(*root);
    for_each_index(context, "derivative", families.size(),
                   [&](std::size_t n) { families[n]->block = slope.on(families[n]->key); });
    make_redundant(*root, field.space->geometry, field.space->accuracy.order, context);
    return {field.space, std::move(root), field.warnings, nullptr, field.cuts};
}

Field derivative(const Field& field, int axis, Context& context) {
    // The function need not obey the wall's condition: the derivative of one that does obeys the other kind.
    return differentiate(field, axis, {WallFlux::own, WallFlux::own}, context);
}

Field laplacian(const Field& field, Context& context) {
    return sum_over_axes(field, context, [&](int axis) {
        const auto flux = [&](Boundary even) { return fluxes_of(field, axis, even, WallFlux::own); };
        return differentiate(differentiate(field, axis, flux(Boundary::neumann), context), axis,
                             flux(Boundary::dirichlet), context);
    });
}

Field inner_laplacian(const Field& field, Context& context) {
    return sum_over_axes(field, context, [&](int axis) {
        const WallFluxes flux = fluxes_of(field, axis, Boundary::neumann, WallFlux::zero);
        return projected_on(field, differentiate(derivative(field, axis, context), axis, flux, context), context);
    });
}

}  // namespace greenleaf::internal::function
