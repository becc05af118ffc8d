#pragma once

#include <array>

#include "formula/estimate.hpp"

namespace greenleaf::internal::formula {

/// How well a grid covers its box.
struct Coverage {
    double n_points = 0;  ///< On the axis that has fewest.
    double overhang = 0;  ///< How far a smooth function may go beyond the range of its samples, as a part of it.

    /// Where a smooth function with these samples lies.
    [[nodiscard]] Interval around(Interval samples, double margin = 0) const;
};

/// A node, and what is known of its operands.
struct Evidence {
    const Node* node;
    std::array<const Estimate*, 3> operands;
    Interval samples;                         ///< The range of the node's samples, if `needs_samples`.
    std::array<Interval, 3> operand_samples;  ///< For the operand that `sampled_operand` names.
};

/// A sum such as 1 + (1e6 x)^2 has a scale of its own, where the `term` is as small as the `offset`.
void note_offset(Estimate& sum, const Estimate& term, double offset, const Coverage& coverage);

/// Sums and products of smooth functions hide nothing new. Every other node's bound is checked against its samples.
bool needs_samples(Operation operation);

/// The position of the operand whose samples the rule for `operation` reads, or -1.
int sampled_operand(Operation operation);

/// What follows for a node that is neither a constant nor a coordinate.
Estimate estimate(const Evidence& evidence, const Coverage& coverage);

}  // namespace greenleaf::internal::formula
