#include "formula/functions.hpp"

namespace greenleaf::internal::formula {
namespace {

NodeId abs(Builder& b, NodeId x, NodeId /*unused*/) {
    return b.apply(Operation::abs, x);
}

NodeId floor(Builder& b, NodeId x, NodeId /*unused*/) {
    return b.apply(Operation::floor, x);
}

NodeId ceil(Builder& b, NodeId x, NodeId /*unused*/) {
    return b.negate(b.apply(Operation::floor, b.negate(x)));
}

NodeId round(Builder& b, NodeId x, NodeId /*unused*/) {
    return b.apply(Operation::floor, b.add(x, b.constant(0.5)));
}

NodeId sign(Builder& b, NodeId x, NodeId /*unused*/) {
    // One step of 2, as two steps of 1 would seem to leave room for values between -1 and 1.
    const NodeId zero = b.constant(0);
    const NodeId one = b.constant(1);
    const NodeId positive = b.apply(Operation::is_positive, x);
    const NodeId step = b.subtract(b.multiply(b.constant(2), positive), one);
    return b.select(b.apply(Operation::is_zero, x), zero, step);
}

NodeId cbrt(Builder& b, NodeId x, NodeId /*unused*/) {
    const NodeId root = b.power(abs(b, x, no_node), 1.0 / 3);
    return b.multiply(root, sign(b, x, no_node));
}

NodeId ln(Builder& b, NodeId x, NodeId /*unused*/) {
    return b.call("log", x);
}

template <int base>
NodeId logarithm(Builder& b, NodeId x, NodeId /*unused*/) {
    const NodeId natural = b.call("log", x);
    return b.divide(natural, b.constant(std::log(base)));
}

NodeId sech(Builder& b, NodeId x, NodeId /*unused*/) {
    return b.power(b.call("cosh", x), -1.0);
}

NodeId pow(Builder& b, NodeId x, NodeId y) {
    return b.power(x, y);
}

NodeId atan2(Builder& b, NodeId y, NodeId x) {
    return b.apply(Operation::atan2, y, x);
}

NodeId mod(Builder& b, NodeId x, NodeId y) {
    return b.subtract(x, b.multiply(y, b.apply(Operation::floor, b.apply(Operation::divide, x, y))));
}

NodeId hypot(Builder& b, NodeId x, NodeId y) {
    const NodeId square = b.power(x, 2.0);
    return b.call("sqrt", b.add(square, b.power(y, 2.0)));
}

NodeId max(Builder& b, NodeId x, NodeId y) {
    return b.max(x, y);
}

NodeId min(Builder& b, NodeId x, NodeId y) {
    const NodeId negated = b.negate(x);
    return b.negate(b.max(negated, b.negate(y)));
}

std::vector<NamedFunction> list_functions() {
    std::vector<NamedFunction> functions{
        {"abs", 1, false, abs},     {"floor", 1, false, floor},       {"ceil", 1, false, ceil},
        {"round", 1, false, round}, {"sign", 1, false, sign},         {"cbrt", 1, false, cbrt},
        {"ln", 1, false, ln},       {"log2", 1, false, logarithm<2>}, {"log10", 1, false, logarithm<10>},
        {"sech", 1, false, sech},   {"pow", 2, false, pow},           {"atan2", 2, false, atan2},
        {"mod", 2, false, mod},     {"hypot", 2, true, hypot},        {"max", 2, true, max},
        {"min", 2, true, min}};
    for (const Elementary& function : elementary_functions()) functions.push_back({.name = function.name});
    std::ranges::sort(functions, {}, &NamedFunction::name);
    return functions;
}

}  // namespace

NodeId NamedFunction::build(Builder& builder, std::span<const NodeId> arguments) const {
    if (expand == nullptr) return builder.call(name, arguments[0]);
    if (n_arguments == 1) return expand(builder, arguments[0], no_node);
    NodeId result = arguments[0];
    for (const NodeId next : arguments.subspan(1)) result = expand(builder, result, next);
    return result;
}

const std::vector<NamedFunction>& named_functions() {
    static const std::vector<NamedFunction> functions = list_functions();
    return functions;
}

}  // namespace greenleaf::internal::formula
