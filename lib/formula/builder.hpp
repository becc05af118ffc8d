#pragma once

#include <cstddef>
#include <optional>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "formula/program.hpp"

namespace greenleaf::internal::formula {

/// Builds a `Program` from the bottom up. It shares equal nodes, folds constants, and rewrites what can be sampled
/// faster or bounded more tightly in another form. A rewrite changes a value only by rounding, and hides no NaN.
class Builder {
public:
    NodeId constant(double number);
    NodeId coordinate(int axis);

    NodeId add(NodeId a, NodeId b);
    NodeId subtract(NodeId a, NodeId b);
    NodeId multiply(NodeId a, NodeId b);
    NodeId divide(NodeId a, NodeId b);
    NodeId negate(NodeId a);
    NodeId power(NodeId base, NodeId exponent);
    NodeId power(NodeId base, double exponent);
    NodeId max(NodeId a, NodeId b);

    /// `name` is that of an elementary function.
    NodeId call(std::string_view name, NodeId a);

    NodeId less(NodeId a, NodeId b);
    NodeId equal(NodeId a, NodeId b);
    NodeId logical_not(NodeId a);
    NodeId truth(NodeId a);  ///< 1 where `a` is not 0.
    NodeId select(NodeId condition, NodeId if_true, NodeId if_false);

    /// The operation as it stands, folded if its operands are constant.
    NodeId apply(Operation operation, NodeId a, NodeId b = no_node, NodeId c = no_node);

    [[nodiscard]] std::size_t size() const { return nodes_.size(); }

    /// The value of a node that is a constant.
    [[nodiscard]] std::optional<double> number(NodeId id) const;

    /// The nodes that `result` needs.
    [[nodiscard]] Program finish(NodeId result) const;

private:
    struct Hash {
        std::size_t operator()(const Node& node) const;
    };
    struct Scaled {
        double factor;
        NodeId node;
    };

    NodeId insert(Node node);

    [[nodiscard]] Scaled without_factor(NodeId id) const;
    [[nodiscard]] bool is_test(NodeId id) const;
    [[nodiscard]] bool is_real_root(NodeId id) const;
    [[nodiscard]] std::vector<Scaled> terms_by_axis(NodeId sum) const;
    std::optional<NodeId> scaled_on_a_line(double factor, NodeId product);
    std::optional<NodeId> separated_exp(NodeId argument);

    std::vector<Node> nodes_;
    std::vector<Interval> ranges_;  ///< The bound of each node over all space.
    std::unordered_map<Node, NodeId, Hash> ids_;
    NodeId not_a_number_ = no_node;  ///< NaN is kept apart, as it equals no key.
};

}  // namespace greenleaf::internal::formula
