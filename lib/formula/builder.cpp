#include "formula/builder.hpp"

#include <bit>
#include <functional>
#include <utility>

namespace greenleaf::internal::formula {
namespace {

/// An exponent of more terms is left whole. This also bounds the walk through a graph that shares its sums.
constexpr std::size_t max_separated_terms = 16;

/// No factor of a separated exponential exceeds exp of this, so none overflows, and one that underflows takes with
/// it only a product below 1e-250.
constexpr double max_separated_exponent = 30;

}  // namespace

std::size_t Builder::Hash::operator()(const Node& node) const {
    constexpr std::size_t mixer = 1'000'003;
    std::size_t hash = std::hash<double>{}(node.number) ^ std::hash<const Elementary*>{}(node.function);
    for (const NodeId operand : node.operands) hash = hash * mixer + static_cast<std::size_t>(operand);
    return hash * mixer + static_cast<std::size_t>(node.operation);
}

NodeId Builder::insert(Node node) {
    std::array<double, 3> numbers{};
    std::array<Interval, 3> ranges{};
    for (int i = 0; i < 3 && node.operands[i] != no_node; ++i) {
        node.axes |= nodes_[node.operands[i]].axes;
        numbers[i] = nodes_[node.operands[i]].number;
        ranges[i] = ranges_[node.operands[i]];
    }
    if (node.axes == 0) node = {.number = value_of(node, numbers[0], numbers[1], numbers[2])};

    NodeId& id = std::isnan(node.number) ? not_a_number_ : ids_.try_emplace(node, no_node).first->second;
    if (id == no_node) {
        id = static_cast<NodeId>(nodes_.size());
        nodes_.push_back(node);
        ranges_.push_back(bound_of(node, ranges[0], ranges[1], ranges[2]));
    }
    return id;
}

NodeId Builder::apply(Operation operation, NodeId a, NodeId b, NodeId c) {
    return insert({.operation = operation, .operands = {a, b, c}});
}

NodeId Builder::constant(double number) {
    return insert({.number = number});
}

NodeId Builder::coordinate(int axis) {
    return insert({.operation = Operation::coordinate, .axes = 1U << axis});
}

std::optional<double> Builder::number(NodeId id) const {
    return nodes_[id].axes == 0 ? std::optional(nodes_[id].number) : std::nullopt;
}

Builder::Scaled Builder::without_factor(NodeId id) const {
    const Node& node = nodes_[id];
    if (node.operation == Operation::multiply) {
        if (const auto factor = number(node.operands[0])) return {*factor, node.operands[1]};
    }
    return {1, id};
}

NodeId Builder::add(NodeId a, NodeId b) {
    if (number(a) == 0.0) return b;
    if (number(b) == 0.0) return a;
    return apply(Operation::add, std::min(a, b), std::max(a, b));
}

NodeId Builder::subtract(NodeId a, NodeId b) {
    if (number(b) == 0.0) return a;
    // A kernel such as (1 - exp(-r))/r would lose all its digits near 0. On one axis the slower functions cost little.
    const Node other = nodes_[b];
    if (number(a) == 1.0 && other.operation == Operation::elementary && std::popcount(other.axes) == 1) {
        if (other.function->name == "exp") return negate(call("expm1", other.operands[0]));
        if (other.function->name == "erf") return call("erfc", other.operands[0]);
    }
    return apply(Operation::subtract, a, b);
}

NodeId Builder::negate(NodeId a) {
    return multiply(constant(-1), a);
}

NodeId Builder::multiply(NodeId a, NodeId b) {
    if (number(b) || (!number(a) && b < a)) std::swap(a, b);  // A constant comes first.
    const Scaled left = without_factor(a);
    const Scaled right = without_factor(b);
    if (const auto factor = number(a)) {
        if (*factor == 1) return b;
        if (right.node != b && std::isnormal(*factor * right.factor)) {
            return multiply(constant(*factor * right.factor), right.node);
        }
        if (const auto scaled = scaled_on_a_line(*factor, b)) return *scaled;
        return apply(Operation::multiply, a, b);
    }
    // A square is known not to be negative, and a quotient's 0/0 is told from a pole.
    if (left.node == right.node && std::isnormal(left.factor * right.factor)) {
        const NodeId square = power(left.node, 2.0);
        return multiply(constant(left.factor * right.factor), square);
    }
    for (const auto& [other, id] : {std::pair(a, b), std::pair(b, a)}) {
        const Node quotient = nodes_[id];
        if (quotient.operation == Operation::divide && number(quotient.operands[0]) == 1.0) {
            return divide(other, quotient.operands[1]);
        }
    }
    return apply(Operation::multiply, a, b);
}

/// Multiplies a separated exponential by `factor` through its part in x, which takes n products on a grid of n^3
/// points.
std::optional<NodeId> Builder::scaled_on_a_line(double factor, NodeId product) {
    const Node node = nodes_[product];
    if (node.operation != Operation::multiply || !(std::abs(std::log(std::abs(factor))) < 2 * max_separated_exponent)) {
        return std::nullopt;
    }
    for (const int i : {0, 1}) {
        const NodeId line = node.operands[i];
        const NodeId rest = node.operands[1 - i];
        const bool is_small = ranges_[line].magnitude() <= std::exp(3 * max_separated_exponent);
        if (nodes_[line].axes == 1 && nodes_[rest].axes > 1 && is_small) {
            return apply(Operation::multiply, rest, multiply(constant(factor), line));
        }
    }
    return std::nullopt;
}

NodeId Builder::divide(NodeId a, NodeId b) {
    const auto divisor = number(b);
    if (divisor && !number(a) && std::isnormal(1 / *divisor)) return multiply(constant(1 / *divisor), a);
    return apply(Operation::divide, a, b);
}

bool Builder::is_real_root(NodeId id) const {
    const Node& node = nodes_[id];
    return node.operation == Operation::elementary && node.function->name == "sqrt" &&
           ranges_[node.operands[0]].lower >= 0;
}

NodeId Builder::power(NodeId base, NodeId exponent) {
    if (const auto fixed = number(exponent)) return power(base, *fixed);
    return call("exp", multiply(exponent, call("log", base)));
}

NodeId Builder::power(NodeId base, double exponent) {
    if (std::isnan(exponent)) return constant(exponent);
    if (const auto fixed = number(base)) return constant(std::pow(*fixed, exponent));
    if (exponent == 0) return constant(1);
    if (exponent == 1) return base;
    if (exponent == 0.5) return call("sqrt", base);
    if (exponent < 0) {
        const NodeId denominator = power(base, -exponent);
        return divide(constant(1), denominator);
    }
    // An even power of r has no root in it, and so no cusp.
    const Scaled scaled = without_factor(base);
    const double factor = std::pow(scaled.factor, exponent);
    if (std::fmod(exponent, 2) == 0 && std::isnormal(factor)) {
        const Node inner = nodes_[scaled.node];
        if (is_real_root(scaled.node) || inner.operation == Operation::abs) {
            const NodeId rest = power(inner.operands[0], inner.operation == Operation::abs ? exponent : exponent / 2);
            return multiply(constant(factor), rest);
        }
    }
    return insert({.operation = Operation::power, .operands = {base, no_node, no_node}, .number = exponent});
}

NodeId Builder::call(std::string_view name, NodeId a) {
    if (name == "sqrt" && nodes_[a].operation == Operation::power && nodes_[a].number == 2) {
        return apply(Operation::abs, nodes_[a].operands[0]);
    }
    if (name == "exp" && std::popcount(nodes_[a].axes) > 1) {
        if (const auto product = separated_exp(a)) return *product;
    }
    const Elementary& function = *std::ranges::find(elementary_functions(), name, &Elementary::name);
    return insert({.operation = Operation::elementary, .operands = {a, no_node, no_node}, .function = &function});
}

/// The terms of `sum`, each on at most one axis, or nothing if it has no such form.
std::vector<Builder::Scaled> Builder::terms_by_axis(NodeId sum) const {
    std::vector<Scaled> terms;
    std::vector<Scaled> pending{{1, sum}};
    for (std::size_t n_steps = 0; !pending.empty(); ++n_steps) {
        if (n_steps > 3 * max_separated_terms) return {};
        const auto [factor, id] = pending.back();
        pending.pop_back();
        const Node& node = nodes_[id];
        const Scaled scaled = without_factor(id);
        if (!std::isnormal(factor)) return {};
        if (std::popcount(node.axes) <= 1) {
            terms.push_back({factor, id});
        } else if (scaled.node != id) {
            pending.push_back({factor * scaled.factor, scaled.node});
        } else if (node.operation == Operation::add || node.operation == Operation::subtract) {
            pending.push_back({factor, node.operands[0]});
            pending.push_back({node.operation == Operation::add ? factor : -factor, node.operands[1]});
        } else {
            return {};
        }
    }
    return terms;
}

/// Writes exp(u(x) + v(y) + w(z)) as a product, which takes 3n exponentials on a grid of n^3 points.
std::optional<NodeId> Builder::separated_exp(NodeId argument) {
    const std::vector<Scaled> terms = terms_by_axis(argument);
    if (terms.empty()) return std::nullopt;
    const NodeId zero = constant(0);
    std::array<NodeId, 3> parts{zero, zero, zero};
    for (const auto& [factor, id] : terms) {
        NodeId& part = parts[number(id) ? 0 : std::countr_zero(nodes_[id].axes)];
        part = add(part, multiply(constant(factor), id));
    }
    NodeId product = constant(1);
    for (int axis = 2; axis >= 0; --axis) {  // y and z first: only the last product fills the whole grid
        if (ranges_[parts[axis]].upper > max_separated_exponent) return std::nullopt;
        product = multiply(product, call("exp", parts[axis]));
    }
    return product;
}

NodeId Builder::max(NodeId a, NodeId b) {
    return apply(Operation::max, a, b, subtract(a, b));
}

// Both orders of the operands test the same difference, so that two uses of one step share a node.
NodeId Builder::less(NodeId a, NodeId b) {
    return a < b ? apply(Operation::is_negative, subtract(a, b)) : apply(Operation::is_positive, subtract(b, a));
}

NodeId Builder::equal(NodeId a, NodeId b) {
    return apply(Operation::is_zero, subtract(std::min(a, b), std::max(a, b)));
}

/// Whether the node is 0 or 1 by its form.
bool Builder::is_test(NodeId id) const {
    const auto is_sign_test = [&](NodeId test) {
        const Operation operation = nodes_[test].operation;
        return operation == Operation::is_negative || operation == Operation::is_zero ||
               operation == Operation::is_positive;
    };
    const Node& node = nodes_[id];
    return is_sign_test(id) ||
           (node.operation == Operation::subtract && number(node.operands[0]) == 1.0 && is_sign_test(node.operands[1]));
}

NodeId Builder::logical_not(NodeId a) {
    if (!is_test(a)) return apply(Operation::is_zero, a);
    return nodes_[a].operation == Operation::subtract ? nodes_[a].operands[1] : subtract(constant(1), a);
}

NodeId Builder::truth(NodeId a) {
    return is_test(a) ? a : logical_not(logical_not(a));
}

NodeId Builder::select(NodeId condition, NodeId if_true, NodeId if_false) {
    if (const auto fixed = number(condition)) {
        if (std::isnan(*fixed)) return condition;
        return *fixed != 0 ? if_true : if_false;
    }
    return apply(Operation::select, truth(condition), if_true, if_false);
}

Program Builder::finish(NodeId result) const {
    std::vector<bool> needed(nodes_.size());
    needed[result] = true;
    for (NodeId id = result; id >= 0; --id) {
        for (const NodeId operand : nodes_[id].operands) {
            if (needed[id] && operand != no_node) needed[operand] = true;
        }
    }
    Program program;
    std::vector<NodeId> renamed(nodes_.size(), no_node);
    for (NodeId id = 0; id <= result; ++id) {
        if (!needed[id]) continue;
        renamed[id] = static_cast<NodeId>(program.nodes.size());
        for (NodeId& operand : program.nodes.emplace_back(nodes_[id]).operands) {
            if (operand != no_node) operand = renamed[operand];
        }
    }
    return program;
}

}  // namespace greenleaf::internal::formula
