#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "formula/elementary.hpp"
#include "formula/interval.hpp"
#include "tree/geometry.hpp"

namespace greenleaf::internal::formula {

/// The few operations to which every formula is reduced.
enum class Operation : std::uint8_t {
    constant,    ///< `Node::number`
    coordinate,  ///< Along the one axis in `Node::axes`
    add,
    subtract,
    multiply,
    divide,
    power,       ///< To the positive exponent `Node::number`
    elementary,  ///< `Node::function`
    atan2,
    abs,
    floor,
    max,          ///< Of two operands. A third is their difference, whose sign tells where the kink is.
    is_negative,  ///< 1 or 0. A comparison is one of these three tests on a difference.
    is_zero,
    is_positive,
    select  ///< The second operand where the first is 1, the third where it is 0
};

using NodeId = std::int32_t;
inline constexpr NodeId no_node = -1;

struct Node {
    Operation operation = Operation::constant;
    std::array<NodeId, 3> operands{no_node, no_node, no_node};
    double number = 0;
    const Elementary* function = nullptr;
    unsigned axes = 0;  ///< Bit a is set if the value depends on coordinate a.

    friend bool operator==(const Node&, const Node&) = default;
};

/// A formula as a graph in which nothing is computed twice. Operands come before their users, and the result last.
struct Program {
    std::vector<Node> nodes;
};

/// The value of a node that is no coordinate, from those of its operands. NaN passes through tests and `max` too,
/// so that it cannot be mistaken for an answer.
double value_of(const Node& node, double first, double second, double third);

/// The same for intervals. Each operand is taken to vary on its own, so the bound is wide if they do not.
Interval bound_of(const Node& node, Interval first, Interval second, Interval third);

double value_at(const Program& program, const Vector& point);

}  // namespace greenleaf::internal::formula
