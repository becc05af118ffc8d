#pragma once

#include <span>
#include <string_view>

#include "formula/builder.hpp"
#include "formula/functions.hpp"

namespace greenleaf::internal::formula {

/// A value in a formula, as the nodes of its two parts.
struct Value {
    NodeId real = no_node;
    NodeId imaginary = no_node;  ///< A real value has none, and so builds only what it would without complex numbers.

    [[nodiscard]] bool is_complex() const { return imaginary != no_node; }
};

/// Writes complex arithmetic as real operations. What has no meaning for complex numbers throws `InputError`.
class ComplexBuilder {
public:
    Builder real;

    Value add(Value a, Value b);
    Value subtract(Value a, Value b);
    Value multiply(Value a, Value b);
    Value divide(Value a, Value b);
    Value negate(Value a);
    Value power(Value base, Value exponent);
    Value call(const NamedFunction& function, std::span<const Value> arguments);

    /// The node of a value that `what` needs to be real.
    static NodeId as_real(Value value, std::string_view what);

private:
    NodeId times(NodeId a, NodeId b);
    NodeId squared_modulus(Value z);
    Value exp(Value z);
    Value log(Value z);
};

}  // namespace greenleaf::internal::formula
