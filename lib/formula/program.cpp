#include "formula/program.hpp"

#include <bit>
#include <numbers>

namespace greenleaf::internal::formula {
namespace {

double indicator(double x, bool holds) {
    return std::isnan(x) ? x : static_cast<double>(holds);
}

Interval bound_test(bool always, bool ever) {
    return {static_cast<double>(always), static_cast<double>(ever)};
}

Interval bound_power(Interval base, double exponent) {
    if (exponent == 2) return absolute(base) * absolute(base);
    if (exponent != std::floor(exponent)) {
        base = {std::max(base.lower, 0.0), std::max(base.upper, 0.0)};
    } else if (std::fmod(exponent, 2) == 0) {
        base = absolute(base);
    }
    return {std::pow(base.lower, exponent), std::pow(base.upper, exponent)};
}

Interval bound_angle(Interval y, Interval x) {
    if (y.changes_sign() && x.lower < 0) return {-std::numbers::pi, std::numbers::pi};
    // An end on the cut belongs to the side that the rest is on.
    if (y.lower == 0) y.lower = 0.0;
    if (y.upper == 0) y.upper = y.lower < 0 ? -0.0 : 0.0;
    return hull(between(std::atan2(y.lower, x.lower), std::atan2(y.upper, x.upper)),
                between(std::atan2(y.lower, x.upper), std::atan2(y.upper, x.lower)));
}

}  // namespace

double value_of(const Node& node, double first, double second, double third) {
    switch (node.operation) {
        case Operation::add:
            return first + second;
        case Operation::subtract:
            return first - second;
        case Operation::multiply:
            return first * second;
        case Operation::divide:
            return first / second;
        case Operation::power:
            return node.number == 2 ? first * first : std::pow(first, node.number);
        case Operation::elementary:
            return node.function->at(first);
        case Operation::atan2:
            return std::atan2(first, second);
        case Operation::abs:
            return std::abs(first);
        case Operation::floor:
            return std::floor(first);
        case Operation::max:
            return std::isnan(first) || first > second ? first : second;
        case Operation::is_negative:
            return indicator(first, first < 0);
        case Operation::is_zero:
            return indicator(first, first == 0);
        case Operation::is_positive:
            return indicator(first, first > 0);
        case Operation::select:
            if (std::isnan(first)) return first;
            return first != 0 ? second : third;
        default:
            return node.number;
    }
}

Interval bound_of(const Node& node, Interval first, Interval second, Interval third) {
    switch (node.operation) {
        case Operation::constant:
            return std::isnan(node.number) ? Interval{} : Interval{node.number, node.number};
        case Operation::add:
            return first + second;
        case Operation::subtract:
            return first - second;
        case Operation::multiply:
            return first * second;
        case Operation::divide:
            return first * reciprocal(second);
        case Operation::power:
            return bound_power(first, node.number);
        case Operation::elementary:
            return node.function->bound(first);
        case Operation::atan2:
            return bound_angle(first, second);
        case Operation::abs:
            return absolute(first);
        case Operation::floor:
            return {std::floor(first.lower), std::floor(first.upper)};
        case Operation::max:
            return {std::max(first.lower, second.lower), std::max(first.upper, second.upper)};
        case Operation::is_negative:
            return bound_test(first.upper < 0, first.lower < 0);
        case Operation::is_zero:
            return bound_test(first.magnitude() == 0, first.contains(0));
        case Operation::is_positive:
            return bound_test(first.lower > 0, first.upper > 0);
        case Operation::select:
            return hull(second, third);
        default:
            return {};
    }
}

double value_at(const Program& program, const Vector& point) {
    std::vector<double> values;
    values.reserve(program.nodes.size());
    for (const Node& node : program.nodes) {
        const auto operand = [&](int i) { return node.operands[i] == no_node ? 0 : values[node.operands[i]]; };
        values.push_back(node.operation == Operation::coordinate ? point[std::countr_zero(node.axes)]
                                                                 : value_of(node, operand(0), operand(1), operand(2)));
    }
    return values.back();
}

}  // namespace greenleaf::internal::formula
