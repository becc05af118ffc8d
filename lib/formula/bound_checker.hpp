#pragma once

#include <span>
#include <vector>

#include "formula/program.hpp"
#include "formula/quadratic.hpp"
#include "function/sources/source.hpp"

namespace greenleaf::internal::formula {

/// Finds what a grid may have missed, by bounding each node of a program over the box and comparing the bound with
/// that node's own samples. A peak is thus seen before it is added to a background that would hide it.
class BoundChecker {
public:
    /// `program` must outlive this.
    explicit BoundChecker(const Program& program);

    /// The nodes whose ranges `check` reads.
    [[nodiscard]] const std::vector<bool>& needs_range() const { return needs_range_; }

    [[nodiscard]] Roughness check(const Box& box, const Grid& grid, std::span<const Interval> ranges) const;

private:
    /// How to tighten a bound that is too wide because a coordinate occurs twice in the node.
    struct Tightening {
        int quadratic = -1;       ///< An index into `quadratics_`.
        bool by_samples = false;  ///< As far as the node is resolved, its samples tell its range.
    };

    const Program* program_;
    std::vector<bool> needs_range_;
    std::vector<Tightening> tightenings_;
    std::vector<Quadratic> quadratics_;
    /// For a sum of a constant and a term that is not linear, this has the term's position, and otherwise -1.
    std::vector<int> offset_terms_;
};

}  // namespace greenleaf::internal::formula
