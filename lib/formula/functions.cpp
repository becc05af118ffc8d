#include "formula/functions.hpp"

namespace greenleaf::internal::formula {
namespace {

NodeId sign_of(Builder& b, NodeId x) {
    // This is one step of 2, as two steps of 1 would seem to leave room for values between -1 and 1.
    const NodeId positive = b.apply(Operation::is_positive, x);
    const NodeId twice = b.multiply(b.constant(2), positive);
    const NodeId step = b.subtract(twice, b.constant(1));
    const NodeId zero = b.constant(0);
    return b.select(b.apply(Operation::is_zero, x), zero, step);
}

template <int base>
NodeId logarithm(Builder& b, NodeId x, NodeId /*unused*/) {
    const NodeId natural = b.call("log", x);
    return b.divide(natural, b.constant(std::log(base)));
}

// No call builds nodes in two of its arguments, since their order, and so the rounding, would depend on the compiler.
std::vector<NamedFunction> list_functions() {
    using B = Builder&;
    using N = NodeId;
    std::vector<NamedFunction> functions{
        {"abs", [](B b, N x, N) { return b.apply(Operation::abs, x); }},
        {"re", [](B, N x, N) { return x; }},
        {"conj", [](B, N x, N) { return x; }},
        {"im", [](B b, N, N) { return b.constant(0); }},
        {"floor", [](B b, N x, N) { return b.apply(Operation::floor, x); }},
        {"ceil", [](B b, N x, N) { return b.negate(b.apply(Operation::floor, b.negate(x))); }},
        {"round", [](B b, N x, N) { return b.apply(Operation::floor, b.add(x, b.constant(0.5))); }},
        {"sign", [](B b, N x, N) { return sign_of(b, x); }},
        {"cbrt",
         [](B b, N x, N) {
             const N root = b.power(b.apply(Operation::abs, x), 1.0 / 3);
             return b.multiply(root, sign_of(b, x));
         }},
        {"ln", [](B b, N x, N) { return b.call("log", x); }},
        {"log2", logarithm<2>},
        {"log10", logarithm<10>},
        {"sech", [](B b, N x, N) { return b.power(b.call("cosh", x), -1.0); }},
        {"pow", [](B b, N x, N y) { return b.power(x, y); }, 2},
        {"atan2", [](B b, N y, N x) { return b.apply(Operation::atan2, y, x); }, 2},
        {"mod",
         [](B b, N x, N y) {
             return b.subtract(x, b.multiply(y, b.apply(Operation::floor, b.apply(Operation::divide, x, y))));
         },
         2},
        {"hypot",
         [](B b, N x, N y) {
             const N square = b.power(x, 2.0);
             return b.call("sqrt", b.add(square, b.power(y, 2.0)));
         },
         2, true},
        {"max", [](B b, N x, N y) { return b.max(x, y); }, 2, true},
        {"min",
         [](B b, N x, N y) {
             const N negated = b.negate(x);
             return b.negate(b.max(negated, b.negate(y)));
         },
         2, true}};
    for (const Elementary& function : elementary_functions()) functions.push_back({function.name});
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
