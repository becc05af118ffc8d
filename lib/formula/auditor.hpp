#pragma once

#include <span>
#include <vector>

#include "formula/program.hpp"
#include "formula/quadratic.hpp"
#include "function/sources/source.hpp"

namespace greenleaf::internal::formula {

/// Finds what a grid may have missed, by bounding each node of a program over the box and comparing the bound with
/// that node's own samples. A peak is thus seen before it is added to a background that would drown it.
class Auditor {
public:
    /// `program` must outlive this.
    explicit Auditor(const Program& program);

    /// The nodes whose ranges `audit` reads.
    [[nodiscard]] const std::vector<bool>& watched() const { return watched_; }

    [[nodiscard]] Doubt audit(const Box& box, const Grid& grid, std::span<const Interval> ranges) const;

private:
    /// How to mend a bound that is too wide because a coordinate occurs twice in the node.
    struct Remedy {
        int quadratic = -1;       ///< An index into `quadratics_`.
        bool by_samples = false;  ///< As far as the node is resolved, its samples tell its range.

        [[nodiscard]] bool is_needless() const { return quadratic < 0 && !by_samples; }
    };

    const Program* program_;
    std::vector<bool> watched_;
    std::vector<Remedy> remedies_;
    std::vector<Quadratic> quadratics_;
    std::vector<int>
        offset_terms_;  ///< In a sum of a constant and a term that is not linear, the term's position, or -1.
};

}  // namespace greenleaf::internal::formula
