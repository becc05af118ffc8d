#include "function/cells/frames.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "function/calculus/calculus.hpp"
#include "function/evaluate.hpp"
#include "greenleaf/errors.hpp"
#include "tree/lattice.hpp"

namespace greenleaf::internal::function {
namespace {

/// The component along x, y or z of a vector field, from those along the brick's axes, which `along` computes.
Field turned_component(const Geometry& geometry, int axis, const std::function<Field(int)>& along, Context& context) {
    std::vector<double> factors;
    std::vector<Field> terms;
    for (int own = 0; own < geometry.dimension(); ++own) {
        const double factor = frame_of(geometry)[own][axis];
        if (factor == 0) continue;
        factors.push_back(factor);
        terms.push_back(along(own));
    }
    return linear_combination(factors, terms, context);
}

}  // namespace

const Frame& frame_of(const Geometry& geometry) {
    return geometry.lattice() != nullptr ? geometry.lattice()->frame() : cartesian_frame;
}

std::vector<Vector> image_shifts(const Geometry& geometry, const Box& extent, const std::array<bool, 3>& skipped) {
    const Frame steps = geometry.steps();
    std::vector<Vector> shifts{{}};
    // A step has no component along a later axis, so the last axis can be settled first.
    for (int axis = geometry.dimension() - 1; axis >= 0; --axis) {
        if (geometry.walls(axis) != Boundary::periodic || skipped[axis]) continue;
        for (const Vector& shift : std::exchange(shifts, {})) {
            const double first = (geometry.box().lower[axis] - extent.upper[axis] - shift[axis]) / steps[axis][axis];
            const double last = (geometry.box().upper[axis] - extent.lower[axis] - shift[axis]) / steps[axis][axis];
            for (int n = 0; n <= last - std::ceil(first); ++n)
                shifts.push_back(moved(shift, std::ceil(first) + n, steps[axis]));
        }
    }
    return shifts;
}

ShiftedGrid::ShiftedGrid(const Box& original, const Grid& nodes, const Vector& shift) : box(moved(original, shift)) {
    for (int axis = 0; axis < 3; ++axis) {
        coordinates[axis].assign(nodes[axis].begin(), nodes[axis].end());
        for (double& x : coordinates[axis]) x += shift[axis];
    }
}

bool lies_between_walls(Vector point, const Geometry& geometry) {
    for (int axis = 0; axis < 3; ++axis) {
        if (geometry.walls(axis) == Boundary::periodic) point[axis] = geometry.box().lower[axis];
    }
    return geometry.contains(point);
}

std::vector<double> evaluate_given(const Field& field, std::span<const Vector> points, Context& context) {
    const Geometry& geometry = field.space->geometry;
    if (geometry.lattice() == nullptr) return evaluate(field, points, context);
    std::vector<Vector> placed(points.size());
    std::ranges::transform(points, placed.begin(), [&](const Vector& point) { return geometry.placed(point); });
    return evaluate(field, placed, context);
}

Complex bloch_factor(const Geometry& geometry, const Vector& given) {
    if (!geometry.has_phases()) return 1;
    return std::polar(1.0, scalar_product(geometry.short_bloch(),
                                          moved(components_in(frame_of(geometry), given), -1, geometry.placed(given))));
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
        turned[n].accounting = fields[n].accounting;  // It describes the whole vector, whose length is unchanged.
    }
    return turned;
}

}  // namespace greenleaf::internal::function
