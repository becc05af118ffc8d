#pragma once

#include <algorithm>
#include <array>

#include "formula/program.hpp"

namespace greenleaf::internal::formula {

/// This stands for infinity in sizes and heights, so that 0 times any of them is 0.
inline constexpr double huge_height = 1e300;

/// The heights of the features that a node may have in a box. They propagate through the program as error bounds do.
struct Heights {
    double unseen = 0;      ///< A peak may lie between the samples.
    double singular = 0;    ///< The same, where a pole is the cause. A selection may cut the pole off.
    double unresolved = 0;  ///< The node changes too fast for the samples to give its range.
    double sharp = 0;       ///< The node is smooth, but on a scale below the samples' spacing.
    double step = 0;        ///< The samples show a jump or a kink.

    [[nodiscard]] bool any() const { return unseen + singular + unresolved + sharp + step > 0; }

    /// Adds `gain` times `other`.
    void add(const Heights& other, double gain) {
        unseen += gain * other.unseen;
        singular += gain * other.singular;
        unresolved += gain * other.unresolved;
        sharp += gain * other.sharp;
        step += gain * other.step;
    }

    void limit(double most) {
        for (double* height : {&unseen, &singular, &unresolved, &sharp, &step}) *height = std::min(*height, most);
    }
};

/// An enclosure of one node's values over one box, and the features that the samples there may miss.
struct Estimate {
    Interval bound;
    /// The node has no value strictly inside this. Across its jump x - round(x) is near -1/2 or 1/2, and without the
    /// gap a Gaussian of it would seem to have a peak there in every box.
    Interval gap = Interval::none();
    double size = 0;  ///< The bound's magnitude, or at a pole that of the samples. It is always finite.
    Heights heights{};
    NodeId step_source = no_node;  ///< The node at whose zero the step is, unless there are several.
    unsigned step_axes = 0;
    bool is_outlier = false;     ///< The unseen peak leaves the samples' range, so the next check finds it again.
    bool rough = false;          ///< The node may not be smooth.
    bool nears_zero = false;     ///< A wide bound reaches 0 and the samples do not, so the node may only come close.
    bool discontinuous = false;  ///< The node may jump, so its bound need not shrink with the box.
    bool piecewise = false;      ///< The node changes its expression, so it may stay at an end of its bound.

    [[nodiscard]] bool is_featureless() const {
        return !(rough || discontinuous || piecewise || nears_zero || heights.any()) && gap.is_empty();
    }

    /// How much the node varies, as a finite number.
    [[nodiscard]] double spread() const { return std::min({bound.width(), 2 * size, huge_height}); }

    [[nodiscard]] double sharp_fraction() const { return heights.sharp > 0 ? heights.sharp / spread() : 0; }

    /// Adds the features of an operand, `gain` times as high.
    void inherit(const Estimate& operand, double gain) {
        rough = rough || operand.rough;
        discontinuous = discontinuous || operand.discontinuous;
        piecewise = piecewise || operand.piecewise;
        if (!operand.heights.any()) return;
        gain = std::min(gain, huge_height);
        const double other_step = gain * operand.heights.step;
        if (other_step > 0) {
            // Two steps can cancel at every sample, and yet have a thin shell between them.
            const bool same = step_source == operand.step_source && step_source != no_node;
            if (!same && (step_axes & operand.step_axes) != 0) heights.unseen += std::min(heights.step, other_step);
            step_source = same || heights.step == 0 ? operand.step_source : no_node;
            step_axes |= operand.step_axes;
        }
        heights.add(operand.heights, gain);
        heights.limit(huge_height);
    }

    /// Records a step of its own where `source`, which depends on `axes`, is zero. A step with a width has no source.
    void add_step(double height, NodeId source, unsigned axes) {
        step_source = heights.step == 0 || step_source == source ? source : no_node;
        step_axes |= axes;
        heights.step = std::max(heights.step, height);
        heights.unresolved = std::max(heights.unresolved, height);
    }
};

/// How well a grid covers its box.
struct Coverage {
    double n_points = 0;   ///< The fewest along any axis.
    double overshoot = 0;  ///< How far a smooth function may go beyond the range of its samples, as a fraction of it.

    /// An enclosure of a smooth function with these samples.
    [[nodiscard]] Interval around(Interval samples, double margin = 0) const;
};

/// A node, and what is known of its operands.
struct RuleInput {
    const Node* node;
    std::array<const Estimate*, 3> operands;
    Interval samples;                         ///< The range of the node's samples, if `needs_samples`.
    std::array<Interval, 3> operand_samples;  ///< For the operand that `sampled_operand` names.
};

/// A sum such as 1 + (1e6 x)^2 has a scale of its own, where the `term` is as small as the `offset`.
void record_offset(Estimate& sum, const Estimate& term, double offset, const Coverage& coverage);

/// Whether a node's bound is checked against its own samples. Sums and products hide no new features, and `abs` and
/// `max` are checked against an operand's samples.
bool needs_samples(Operation operation);

/// The position of the operand whose samples the rule for `operation` reads, or -1.
int sampled_operand(Operation operation);

/// Applies the rule for the node's operation. The node is neither a constant nor a coordinate.
Estimate estimate(const RuleInput& input, const Coverage& coverage);

/// Sets only the bound and the gap. It bounds `node` on either side of an operand's gap, or of its own jump or pole.
Estimate gapped_bound(const Node& node, const std::array<const Estimate*, 3>& operands);

}  // namespace greenleaf::internal::formula
