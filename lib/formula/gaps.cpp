#include <numbers>

#include "formula/estimate.hpp"

namespace greenleaf::internal::formula {
namespace {

Estimate either(Interval a, Interval b) {
    const Interval gap{std::min(a.upper, b.upper), std::max(a.lower, b.lower)};
    return {hull(a, b), gap.lower < gap.upper ? gap : Interval::none()};
}

/// The least magnitude of a node that changes sign through a pole or a cut and not through 0, or else 0.
double least_magnitude(const Node& node, Interval first, Interval second) {
    if (node.operation == Operation::divide && second.changes_sign() && second.is_finite()) {
        return first.distance_to(0) / second.magnitude();
    }
    if (node.operation == Operation::elementary && node.function->shape == Elementary::Shape::tangent &&
        first.width() < std::numbers::pi / 2 && node.function->clearance(first) == 0) {
        return std::min(std::abs(std::tan(first.lower)), std::abs(std::tan(first.upper)));
    }
    if (node.operation == Operation::atan2 && first.changes_sign() && second.upper < 0) {
        return std::atan2(first.magnitude(), second.upper);
    }
    return 0;
}

}  // namespace

Estimate gapped_bound(const Node& node, const std::array<const Estimate*, 3>& operands) {
    std::array<Interval, 3> bounds{operands[0]->bound, operands[1]->bound, operands[2]->bound};
    if (node.operation == Operation::select) {
        if (!bounds[0].is_point()) return either(bounds[1], bounds[2]);
        const Estimate& taken = *operands[bounds[0].lower != 0 ? 1 : 2];
        return {taken.bound, taken.gap};
    }
    for (int i = 0; i < 2 && node.operands[i] != no_node; ++i) {
        const Interval gap = operands[i]->gap;
        const Interval whole = bounds[i];
        if (gap.is_empty() || gap.lower < whole.lower || gap.upper > whole.upper) continue;
        bounds[i] = {whole.lower, gap.lower};
        const Interval below = bound_of(node, bounds[0], bounds[1], bounds[2]);
        bounds[i] = {gap.upper, whole.upper};
        return either(below, bound_of(node, bounds[0], bounds[1], bounds[2]));
    }
    const Interval bound = bound_of(node, bounds[0], bounds[1], bounds[2]);
    const double least = least_magnitude(node, bounds[0], bounds[1]);
    return {bound, least > 0 ? Interval{-least, least} : Interval::none()};
}

}  // namespace greenleaf::internal::formula
