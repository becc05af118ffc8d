#include "function/cells/frames.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "function/calculus/calculus.hpp"
#include "function/evaluate.hpp"
#include "greenleaf/errors.hpp"
#include "tree/lattice.hpp"

namespace greenleaf::internal::function {
namespace {

/// The component along the user's `axis` of the vector whose own components `along` gives.
Field turned_component(const Geometry& geometry, int axis, const std::function<Field(int)>& along, Context& context) {
    std::vector<double> factors;
    std::vector<Field> terms;
    for (int own = 0; own < geometry.dimension(); ++own) {
        const double factor = geometry.lattice()->frame()[own][axis];
        if (factor == 0) continue;
        factors.push_back(factor);
        terms.push_back(along(own));
    }
    return linear_combination(factors, terms, context);
}

}  // namespace

std::vector<double> evaluate_given(const Field& field, std::span<const Vector> points, Context& context) {
    const Geometry& geometry = field.space->geometry;
    if (geometry.lattice() == nullptr) return evaluate(field, points, context);
    std::vector<Vector> placed(points.size());
    std::ranges::transform(points, placed.begin(), [&](const Vector& point) { return geometry.placed(point); });
    return evaluate(field, placed, context);
}

Field cartesian_derivative(const Field& field, int axis, Context& context) {
    const auto along = [&](int own) { return derivative(field, own, context); };
    return field.space->geometry.is_turned() ? turned_component(field.space->geometry, axis, along, context)
                                             : along(axis);
}

std::vector<Field> cartesian_components(std::vector<Field> fields, Context& context) {
    const Geometry& geometry = fields.front().space->geometry;
    if (!geometry.is_turned()) return fields;
    const int dimension = geometry.dimension();
    std::vector<Field> turned(fields.size());
    for (int n = 0; n < std::ssize(fields); ++n) {
        const int first = n - n % dimension;
        turned[n] = turned_component(
            geometry, n - first, [&](int own) { return fields[first + own]; }, context);
        turned[n].accounting = fields[n].accounting;  // that of the whole vector, whose length is kept
    }
    return turned;
}

void require_upright(const Geometry& geometry, std::string_view what) {
    if (!geometry.is_sheared() && !geometry.is_turned()) return;
    throw InputError(
        fmt::format("{} cannot be had in a cell that is skewed or turned; give a box along x, y and z, "
                    "such as a rectangular supercell",
                    what));
}

}  // namespace greenleaf::internal::function
