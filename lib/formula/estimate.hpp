#pragma once

#include <algorithm>

#include "formula/program.hpp"

namespace greenleaf::internal::formula {

/// Stands for infinity in sizes and heights, so that 0 times any of them is 0.
inline constexpr double huge_height = 1e300;

/// The heights of a node's features in a box. They pass through the program as error bounds do.
struct Heights {
    double unseen = 0;      ///< What may hide between the samples.
    double singular = 0;    ///< The same, where a pole is the cause. A selection may cut the pole off.
    double unresolved = 0;  ///< What changes too fast for the samples to tell its range.
    double hasty = 0;       ///< What is smooth, but on a scale below the samples' spacing.
    double step = 0;        ///< A jump or a kink that the samples do show.

    [[nodiscard]] bool any() const { return unseen + singular + unresolved + hasty + step > 0; }

    /// Adds `gain` times `other`.
    void add(const Heights& other, double gain) {
        unseen += gain * other.unseen;
        singular += gain * other.singular;
        unresolved += gain * other.unresolved;
        hasty += gain * other.hasty;
        step += gain * other.step;
    }

    void limit(double most) {
        for (double* height : {&unseen, &singular, &unresolved, &hasty, &step}) *height = std::min(*height, most);
    }
};

/// All that is known of one node over one box.
struct Estimate {
    Interval bound;
    Interval gap = Interval::none();  ///< Strictly inside this it has no value.
    double size = 0;                  ///< The bound's magnitude, or at a pole that of the samples. Always finite.
    Heights heights{};
    NodeId step_source = no_node;  ///< The node at whose zero the step is, unless there are several.
    unsigned step_axes = 0;
    bool bare = false;      ///< What is unseen lies outside the range of the samples, where the next check sees it too.
    bool rough = false;     ///< It may not be smooth.
    bool grazes = false;    ///< A loose bound reaches 0 and the samples do not, so it may just come close.
    bool broken = false;    ///< It may not be continuous, so its bound need not shrink with the box.
    bool switches = false;  ///< It changes from one expression to another, so it may stay at an end of its bound.

    [[nodiscard]] bool is_plain() const {
        return !(rough || broken || switches || grazes || heights.any()) && gap.is_empty();
    }

    /// How much it varies. Always finite.
    [[nodiscard]] double spread() const { return std::min({bound.width(), 2 * size, huge_height}); }

    [[nodiscard]] double hasty_share() const { return heights.hasty > 0 ? heights.hasty / spread() : 0; }

    /// Takes on the features of an operand, `gain` times as high.
    void inherit(const Estimate& operand, double gain) {
        rough = rough || operand.rough;
        broken = broken || operand.broken;
        switches = switches || operand.switches;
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

    /// Notes a step of its own where `source`, which depends on `axes`, is zero. A step with a width has no source.
    void add_step(double height, NodeId source, unsigned axes) {
        step_source = heights.step == 0 || step_source == source ? source : no_node;
        step_axes |= axes;
        heights.step = std::max(heights.step, height);
        heights.unresolved = std::max(heights.unresolved, height);
    }
};

}  // namespace greenleaf::internal::formula
