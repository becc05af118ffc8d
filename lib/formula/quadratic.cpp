#include "formula/quadratic.hpp"

#include <bit>

#include "tuning.hpp"

namespace greenleaf::internal::formula {
namespace {

/// Bounds slope t + curvature t^2 for |t| <= radius.
Interval bound_parabola(double slope, double curvature, double radius) {
    const auto at = [&](double t) { return t * (slope + curvature * t); };
    const Interval ends = between(at(-radius), at(radius));
    if (std::abs(slope) >= 2 * std::abs(curvature) * radius) return ends;
    const double vertex = at(-slope / (2 * curvature));
    return hull(ends, {vertex, vertex});
}

}  // namespace

std::optional<Quadratic> Quadratic::of(const Node& node, const std::optional<Quadratic>& first,
                                       const std::optional<Quadratic>& second) {
    if (node.operands[0] == no_node) {
        Quadratic leaf;
        leaf.degree_ = node.axes == 0 ? 0 : 1;
        const int column = node.axes == 0 ? 0 : 1 + std::countr_zero(node.axes);
        leaf.coefficients_[0][column] = node.axes == 0 ? node.number : 1;
        leaf.magnitudes_[0][column] = std::abs(leaf.coefficients_[0][column]);
        return leaf;
    }
    if (first && node.operation == Operation::power && node.number == 2) return first->times(*first);
    if (!first || !second) return std::nullopt;
    if (node.operation == Operation::add) return first->plus(1, *second);
    if (node.operation == Operation::subtract) return first->plus(-1, *second);
    if (node.operation == Operation::multiply) return first->times(*second);
    return std::nullopt;
}

Quadratic Quadratic::plus(double factor, const Quadratic& other) const {
    Quadratic sum = *this;
    sum.degree_ = std::max(degree_, other.degree_);
    for (int i = 0; i < 4; ++i) {
        for (int j = 0; j < 4; ++j) {
            sum.coefficients_[i][j] += factor * other.coefficients_[i][j];
            sum.magnitudes_[i][j] += std::abs(factor) * other.magnitudes_[i][j];
        }
    }
    return sum;
}

std::optional<Quadratic> Quadratic::times(const Quadratic& other) const {
    if (degree_ == 0) return Quadratic().plus(coefficients_[0][0], other);
    if (degree_ + other.degree_ > 2 || other.degree_ == 0) return std::nullopt;  // The builder puts constants first.
    Quadratic product;
    product.degree_ = 2;
    for (int i = 0; i < 4; ++i) {
        for (int j = 0; j < 4; ++j) {
            product.coefficients_[i][j] = coefficients_[0][i] * other.coefficients_[0][j];
            product.magnitudes_[i][j] = magnitudes_[0][i] * other.magnitudes_[0][j];
        }
    }
    return product;
}

Interval Quadratic::bound(const Box& box) const {
    std::array<double, 4> centre{1};
    std::array<double, 4> radius{0};
    for (int axis = 0; axis < 3; ++axis) {
        radius[axis + 1] = (box.upper[axis] - box.lower[axis]) / 2;
        centre[axis + 1] = box.lower[axis] + radius[axis + 1];
    }
    double lower = 0;
    double upper = 0;
    double rounding = 0;
    for (int i = 0; i < 4; ++i) {
        double slope = 0;
        for (int j = 0; j < 4; ++j) {
            const double both = coefficients_[i][j] + coefficients_[j][i];
            const double at_centre = coefficients_[i][j] * centre[i] * centre[j];
            const double mixed = j < i ? std::abs(both) * radius[i] * radius[j] : 0;
            slope += both * centre[j];
            lower += at_centre - mixed;
            upper += at_centre + mixed;
            rounding += rounding_residue * magnitudes_[i][j] * (std::abs(centre[i]) + radius[i]) *
                        (std::abs(centre[j]) + radius[j]);
        }
        const Interval along = bound_parabola(slope, coefficients_[i][i], radius[i]);
        lower += along.lower;
        upper += along.upper;
    }
    const bool is_meaningful = rounding < tuning::negligible * (upper - lower) && std::isfinite(upper - lower);
    if (!is_meaningful) return {};
    return {std::abs(lower) <= rounding ? 0 : lower - rounding, std::abs(upper) <= rounding ? 0 : upper + rounding};
}

}  // namespace greenleaf::internal::formula
