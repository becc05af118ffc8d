// No call builds nodes in two of its arguments, since their order, and so the rounding, would depend on the compiler.
// The entries of a braced list are built in their order.

#include "formula/complex_builder.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <vector>

#include "greenleaf/errors.hpp"

namespace greenleaf::internal::formula {

NodeId ComplexBuilder::as_real(Value value, std::string_view what) {
    if (!value.is_complex()) return value.real;
    throw InputError(fmt::format("{} takes real numbers, and is given a complex one; use re, im or abs of that", what));
}

/// A missing part is zero.
NodeId ComplexBuilder::times(NodeId a, NodeId b) {
    return a == no_node || b == no_node || real.number(a) == 0 || real.number(b) == 0 ? real.constant(0)
                                                                                      : real.multiply(a, b);
}

Value ComplexBuilder::add(Value a, Value b) {
    return {real.add(a.real, b.real), !a.is_complex()   ? b.imaginary
                                      : !b.is_complex() ? a.imaginary
                                                        : real.add(a.imaginary, b.imaginary)};
}

Value ComplexBuilder::subtract(Value a, Value b) {
    return b.is_complex() ? add(a, negate(b)) : Value{real.subtract(a.real, b.real), a.imaginary};
}

Value ComplexBuilder::negate(Value a) {
    return {real.negate(a.real), a.is_complex() ? real.negate(a.imaginary) : no_node};
}

Value ComplexBuilder::multiply(Value a, Value b) {
    if (!a.is_complex() && !b.is_complex()) return {real.multiply(a.real, b.real)};
    const Value first{times(a.real, b.real), times(a.real, b.imaginary)};
    const Value second{times(a.imaginary, b.imaginary), times(a.imaginary, b.real)};
    return {real.subtract(first.real, second.real), real.add(first.imaginary, second.imaginary)};
}

NodeId ComplexBuilder::squared_modulus(Value z) {
    const NodeId first = real.power(z.real, 2.0);
    return z.is_complex() ? real.add(first, real.power(z.imaginary, 2.0)) : first;
}

Value ComplexBuilder::divide(Value a, Value b) {
    if (b.is_complex()) {
        a = multiply(a, {b.real, real.negate(b.imaginary)});
        b = {squared_modulus(b)};
    }
    return {real.divide(a.real, b.real), a.is_complex() ? real.divide(a.imaginary, b.real) : no_node};
}

Value ComplexBuilder::exp(Value z) {
    const NodeId size = real.call("exp", z.real);
    return multiply({size}, {real.call("cos", z.imaginary), real.call("sin", z.imaginary)});
}

Value ComplexBuilder::log(Value z) {
    const NodeId twice = real.call("log", squared_modulus(z));
    return {real.multiply(real.constant(0.5), twice),
            real.apply(Operation::atan2, z.is_complex() ? z.imaginary : real.constant(0), z.real)};
}

Value ComplexBuilder::power(Value base, Value exponent) {
    if (!base.is_complex() && !exponent.is_complex()) return {real.power(base.real, exponent.real)};

    // A product has no branch cut for the bounds to trip over.
    constexpr double most_factors = 64;
    const double count = exponent.is_complex() ? 0.5 : real.number(exponent.real).value_or(0.5);
    if (count != std::round(count) || std::abs(count) > most_factors) return exp(multiply(exponent, log(base)));
    const Value one{real.constant(1)};
    Value product = one;
    for (int n = 0; n < std::abs(count); ++n) product = multiply(product, base);
    return count < 0 ? divide(one, product) : product;
}

Value ComplexBuilder::call(const NamedFunction& function, std::span<const Value> arguments) {
    const std::string_view name = function.name;
    const Value z = arguments.front();
    if (name == "pow") return power(z, arguments[1]);
    if (z.is_complex()) {
        const auto both = [&](const char* first, const char* second) {
            return Value{real.call(first, z.real), real.call(second, z.real)};
        };
        const auto crossed = [&](Value along, const char* even, const char* odd, bool is_negated) {
            const Value across{real.call(even, z.imaginary), real.call(odd, z.imaginary)};
            const NodeId product = real.multiply(along.imaginary, across.imaginary);
            return Value{real.multiply(along.real, across.real), is_negated ? real.negate(product) : product};
        };
        if (name == "re") return {z.real};
        if (name == "im") return {z.imaginary};
        if (name == "conj") return {z.real, real.negate(z.imaginary)};
        if (name == "abs") return {real.call("sqrt", squared_modulus(z))};
        if (name == "exp") return exp(z);
        if (name == "log" || name == "ln") return log(z);
        if (name == "sqrt") return power(z, {real.constant(0.5)});
        if (name == "sin") return crossed(both("sin", "cos"), "cosh", "sinh", false);
        if (name == "cos") return crossed(both("cos", "sin"), "cosh", "sinh", true);
        if (name == "sinh") return crossed(both("sinh", "cosh"), "cos", "sin", false);
        if (name == "cosh") return crossed(both("cosh", "sinh"), "cos", "sin", false);
    }
    std::vector<NodeId> nodes(arguments.size());
    std::ranges::transform(arguments, nodes.begin(), [&](Value value) { return as_real(value, name); });
    return {function.build(real, nodes)};
}

}  // namespace greenleaf::internal::formula
