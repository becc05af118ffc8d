#include <bit>

#include "formula/estimate.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::formula {
namespace {

/// A bound that exceeds the samples by less than this differs from them only through underflow.
constexpr double underflow = 1e-290;

double finite_magnitude(Interval values) {
    const auto if_finite = [](double x) { return std::isfinite(x) ? std::abs(x) : 0; };
    return std::max(if_finite(values.lower), if_finite(values.upper));
}

/// An estimate with no features yet. `pole_size` counts only if the bound is infinite.
Estimate within(Interval bound, double pole_size) {
    return {.bound = bound, .size = std::min(bound.is_finite() ? bound.magnitude() : pole_size, huge_height)};
}

/// How far `bound` reaches beyond `samples`, or 0 if that is no more than `allowed` times their range.
double excess(Interval bound, Interval samples, double allowed) {
    if (samples.is_empty()) return 0;
    const auto clamp = [](double x) { return std::clamp(x, -huge_height, huge_height); };
    const Interval seen{clamp(samples.lower), clamp(samples.upper)};
    const double beyond = std::max(clamp(bound.upper) - seen.upper, seen.lower - clamp(bound.lower));
    return beyond > allowed * seen.width() + 4 * rounding_residue * seen.magnitude() + underflow ? beyond : 0;
}

/// Passes an operand's features through a nonlinear function, at the slope of its secant.
void inherit_through(Estimate& result, Estimate operand) {
    if (operand.is_outlier) operand.heights.unseen = 0;
    result.inherit(operand, operand.spread() > 0 ? result.spread() / operand.spread() : 0);
}

/// Records `height` as unseen, in addition to what is inherited.
void add_excess(Estimate& result, double height, bool from_pole) {
    result.is_outlier = result.heights.unseen == 0;
    (from_pole ? result.heights.singular : result.heights.unseen) += height;
}

/// The size of a function of one argument at a pole: that of its samples, or of a peak that they missed.
double size_at_pole(const RuleInput& input) {
    const Estimate& argument = *input.operands[0];
    const double seen = finite_magnitude(input.samples);
    if (argument.heights.sharp > 0) return std::max(seen, tuning::formulas::max_contrast * argument.sharp_fraction());
    if (argument.heights.unseen == 0) return seen;
    return std::max(seen, finite_magnitude(bound_of(*input.node, {-argument.size, argument.size}, {}, {})));
}

/// The rule for a smooth function of `argument`, which is `clearance` away from a singular point. Over a width of
/// `smooth_range` the function is close to a polynomial of low degree.
Estimate smooth(Interval bound, Interval samples, const Estimate& argument, double clearance, double smooth_range,
                double pole_size = 0) {
    const bool near_pole = !argument.bound.is_finite() && argument.size < huge_height;
    const bool at_pole = !bound.is_finite() && (clearance == 0 || near_pole);
    Estimate result = within(bound, at_pole ? pole_size : huge_height);
    inherit_through(result, argument);
    add_excess(result, at_pole ? result.size : excess(bound, samples, tuning::safety), at_pole || near_pole);
    if (argument.bound.width() > smooth_range) result.heights.unresolved = result.spread();
    result.rough = result.rough || clearance == 0;
    return result;
}

/// A function is sharp if its argument crosses the range in which it is smooth within two of the samples' spacings.
void record_sharpness(Estimate& result, const Estimate& argument, double smooth_range, const Coverage& coverage) {
    if (argument.discontinuous || !argument.bound.is_finite() || smooth_range == 0) return;
    if (argument.bound.width() > smooth_range * coverage.n_points / 2) result.heights.sharp = result.spread();
}

/// A peak that is narrower than the samples' spacing may touch one or two of them, and its coefficients then seem to
/// decay. So all of it counts as unseen.
void record_spike(Estimate& result, const Estimate& argument, const Coverage& coverage, unsigned axes) {
    if (argument.discontinuous || !argument.bound.is_finite() || !result.bound.is_finite()) return;
    if (argument.bound.width() <= std::popcount(axes) * coverage.n_points * coverage.n_points / 2) return;
    result.heights.unseen = std::max(result.heights.unseen, result.spread());
    result.is_outlier = false;
}

Estimate elementary(const RuleInput& input, Interval bound, const Coverage& coverage) {
    const Elementary& function = *input.node->function;
    Estimate argument = *input.operands[0];
    // An exponential has no pole where its argument falls without end, so if its bound overflows a peak may be there.
    if (function.shape == Elementary::Shape::exponential && !bound.is_finite() && argument.bound.upper < huge_height) {
        argument.bound.lower = std::max(argument.bound.lower, -huge_height);
    }
    const double clearance = function.clearance(argument.bound);
    const double smooth_range =
        function.has_unit_scale() ? std::min(clearance, tuning::formulas::smooth_width) : clearance;
    Estimate result = smooth(bound, input.samples, argument, clearance, smooth_range, size_at_pole(input));
    const bool can_step =
        function.shape == Elementary::Shape::sigmoid || function.shape == Elementary::Shape::exponential;
    if (can_step && argument.bound.lower < -1 && argument.bound.upper > 1 &&
        argument.bound.width() > tuning::formulas::smooth_width * coverage.n_points) {
        result.add_step(result.spread(), no_node, input.node->axes);
    }
    // Far from 0, a sigmoid or an exponential has no feature, though an exponential may be scaled up from there.
    const bool near_zero = argument.bound.distance_to(0) < tuning::formulas::smooth_width;
    if (!can_step || near_zero) record_sharpness(result, argument, smooth_range, coverage);
    if (smooth_range == tuning::formulas::smooth_width &&
        (near_zero || function.shape == Elementary::Shape::exponential)) {
        record_spike(result, argument, coverage, input.node->axes);
    }
    return result;
}

Estimate power(const RuleInput& input, Interval bound) {
    const Estimate& base = *input.operands[0];
    const double exponent = input.node->number;
    const bool whole = exponent == std::floor(exponent);
    const double clearance = whole ? Interval::infinity : std::max(base.bound.lower, 0.0);
    const double smooth_range =
        whole && exponent <= tuning::formulas::low_degree
            ? Interval::infinity
            : base.bound.distance_to(0) * std::min(1.0, tuning::formulas::smooth_width / exponent);
    Estimate result = smooth(bound, input.samples, base, clearance, smooth_range, size_at_pole(input));
    result.nears_zero = whole && base.nears_zero;
    return result;
}

/// The rule for atan2, which jumps across the negative x axis and is singular at the origin.
Estimate angle(const RuleInput& input, Interval bound) {
    const Estimate& y = *input.operands[0];
    const Estimate& x = *input.operands[1];
    const bool on_cut = y.bound.changes_sign() && x.bound.lower < 0;
    const double clearance = on_cut ? 0 : std::max(y.bound.distance_to(0), x.bound.distance_to(0));
    Estimate result = smooth(bound, input.samples, y, clearance, clearance);
    inherit_through(result, x);
    if (x.bound.width() > clearance) result.heights.unresolved = result.spread();
    result.is_outlier = false;
    result.discontinuous = result.discontinuous || clearance == 0;
    result.piecewise = result.piecewise || on_cut;
    return result;
}

/// The rule for a sum or a product, which changes `first_gain` and `second_gain` times as fast as its operands.
Estimate combined(Interval bound, double size, const Estimate& first, double first_gain, const Estimate& second,
                  double second_gain) {
    Estimate result = within(bound, size);
    result.inherit(first, first_gain);
    result.inherit(second, second_gain);
    result.is_outlier = (first.is_outlier && second.bound.is_point()) || (second.is_outlier && first.bound.is_point());
    return result;
}

Estimate product(Interval bound, const Estimate& a, const Estimate& b) {
    if (a.bound.magnitude() == 0 || b.bound.magnitude() == 0) return {.bound = bound};
    Estimate result = combined(bound, a.size * b.size, a, b.size, b, a.size);
    result.nears_zero = (a.nears_zero && b.bound.is_point()) || (b.nears_zero && a.bound.is_point());
    return result;
}

/// The height of a peak that a sharp operand may make where the denominator vanishes.
double hidden_in_quotient(const Estimate& numerator, const Estimate& denominator) {
    const double height = numerator.heights.sharp + denominator.sharp_fraction() * numerator.size;
    return height > 0 ? std::min(tuning::formulas::max_contrast * height / std::min(denominator.size, 1.0), huge_height)
                      : 0;
}

/// The rule for a quotient whose denominator may vanish.
Estimate singular_quotient(const RuleInput& input, Interval bound, const Coverage& coverage) {
    const Estimate& numerator = *input.operands[0];
    const Estimate& denominator = *input.operands[1];
    // Where both vanish, as in sin(x)/x, bounds say nothing. A pole there is as wide as the box, so samples show it.
    const bool removable = numerator.bound.contains(0);
    const double mean_slope = denominator.size > 0 ? std::min(coverage.n_points / denominator.size, huge_height) : 0;
    const double size = input.samples.is_finite() ? input.samples.magnitude() : numerator.size * mean_slope;
    Estimate result = within(removable ? coverage.around(input.samples) : bound, size);
    result.inherit(numerator, mean_slope);
    inherit_through(result, denominator);
    result.heights.unresolved = result.spread();
    result.rough = result.discontinuous = true;
    result.heights.unseen += hidden_in_quotient(numerator, denominator);
    if (removable) result.bound = coverage.around(input.samples, result.heights.unseen);
    // The samples tell the size only if they miss nothing, unlike those of exp(-1e6 r)/r.
    result.size = std::min(std::max(result.size, result.heights.unseen), huge_height);
    if (removable) return result;

    // If only the bound changes sign, it may just be too wide, and hide a finite peak of any height.
    const bool unconfirmed =
        denominator.nears_zero || (denominator.bound.changes_sign() && !input.operand_samples[1].contains(0));
    if (unconfirmed) result.size = std::min(result.size / rounding_residue, huge_height);
    result.heights.singular += result.size;
    return result;
}

/// Checks the reciprocal and not the quotient, whose bound is far too wide when its operands vary together.
Estimate quotient(const RuleInput& input, Interval bound, const Coverage& coverage) {
    const Estimate& denominator = *input.operands[1];
    const double clearance = denominator.bound.distance_to(0);
    if (clearance == 0) return singular_quotient(input, bound, coverage);
    const Interval sampled = input.operand_samples[1];
    const Interval samples = sampled.is_empty() ? sampled : reciprocal(sampled);
    Estimate inverse = smooth(reciprocal(denominator.bound), samples, denominator, clearance, clearance);
    record_sharpness(inverse, denominator, clearance, coverage);
    return product(bound, *input.operands[0], inverse);
}

/// The values of a test or of `floor`, without those that it takes only on a face of the box or another null set.
Interval values_almost_everywhere(const Node& node, const Estimate& argument, Interval bound) {
    const auto [lower, upper] = argument.bound;
    if (argument.piecewise || argument.bound.is_point()) return bound;
    if (node.operation == Operation::is_zero) return {0, 0};
    if (node.operation == Operation::floor) {
        if (!argument.bound.is_finite()) return bound;
        const double least = std::floor(lower + rounding_residue * std::abs(lower));
        return {least, std::max(least, std::ceil(upper - rounding_residue * std::abs(upper)) - 1)};
    }
    if (argument.bound.changes_sign()) return bound;
    const double value = value_of(node, lower + upper, 0, 0);
    return {value, value};
}

/// The rule for a test or for `floor`.
Estimate jump(const RuleInput& input, Interval bound) {
    const Node& node = *input.node;
    const Estimate& argument = *input.operands[0];
    bound = values_almost_everywhere(node, argument, bound);
    if (node.operation != Operation::is_zero || argument.piecewise) bound = hull(bound, input.samples);
    Estimate result = within(bound, finite_magnitude(input.samples));
    if (bound.is_point()) return result;

    inherit_through(result, argument);
    add_excess(result, std::min(excess(bound, input.samples, 0), result.spread()), false);
    result.heights.unresolved = result.spread();
    if (input.samples.width() > 0) result.add_step(1, node.operands[0], node.axes);
    result.rough = result.discontinuous = result.piecewise = true;
    return result;
}

/// The rule for the larger of `first` and `second`, whose difference is `gain` times the operand at `position`.
Estimate kink(const RuleInput& input, Interval bound, const Estimate& first, const Estimate& second, int position,
              double gain) {
    const Estimate& difference = *input.operands[position];
    if (!difference.bound.changes_sign()) {
        Estimate result = difference.bound.lower >= 0 ? first : second;
        const Interval tighter = intersection(result.bound, bound);
        if (!tighter.is_empty()) result.bound = tighter;
        return result;
    }
    Estimate result = combined(bound, std::max(first.size, second.size), first, 1, second, 1);
    const Interval seen = input.operand_samples[position];
    const double above = gain * std::min(difference.bound.upper, difference.size);
    const double below = gain * std::min(-difference.bound.lower, difference.size);
    if (seen.changes_sign()) {
        result.add_step(std::min(above, below), input.node->operands[position], input.node->axes);
        // A side of the kink that the samples barely reach counts as unseen.
        if (above > (1 + tuning::safety) * gain * seen.upper) result.heights.unseen += above;
        if (below > (1 + tuning::safety) * gain * -seen.lower) result.heights.unseen += below;
    } else if (!seen.is_empty()) {
        result.heights.unseen += seen.lower >= 0 ? below : above;
    }
    result.heights.unresolved += std::min(above, below);
    result.is_outlier = false;
    result.rough = result.piecewise = true;
    return result;
}

Estimate absolute_value(const RuleInput& input, Interval bound) {
    const Estimate& argument = *input.operands[0];
    Estimate negated = argument;
    negated.bound = -argument.bound;
    if (argument.bound.changes_sign()) negated.heights = {};  // Its features count once.
    return kink(input, bound, argument, negated, 0, 2);
}

Estimate selection(const RuleInput& input, Interval bound) {
    const Estimate& condition = *input.operands[0];
    const Estimate& first = *input.operands[1];
    const Estimate& second = *input.operands[2];
    if (condition.bound.is_point()) return condition.bound.lower != 0 ? first : second;

    Estimate result = combined(bound, std::max(first.size, second.size), first, 1, second, 1);
    // A branch often has a pole just where it ends, as in r < 1 ? exp(-1/(1 - r^2)) : 0. The samples tell if it counts.
    result.heights.singular = std::min(result.heights.singular, finite_magnitude(input.samples));
    result.inherit(condition, std::min((first.bound - second.bound).magnitude(), first.size + second.size));
    result.is_outlier = false;
    return result;
}

Estimate by_operation(const RuleInput& input, Interval bound, const Coverage& coverage) {
    const Node& node = *input.node;
    const Estimate& first = *input.operands[0];
    const Estimate& second = *input.operands[1];
    switch (node.operation) {
        case Operation::add:
        case Operation::subtract:
            return combined(bound, first.size + second.size, first, 1, second, 1);
        case Operation::multiply:
            return product(bound, first, second);
        case Operation::divide:
            return quotient(input, bound, coverage);
        case Operation::power:
            return power(input, bound);
        case Operation::elementary:
            return elementary(input, bound, coverage);
        case Operation::atan2:
            return angle(input, bound);
        case Operation::abs:
            return absolute_value(input, bound);
        case Operation::max:
            return kink(input, bound, first, second, 2, 1);
        case Operation::select:
            return selection(input, bound);
        default:
            return jump(input, bound);
    }
}

bool takes_integers(Operation operation) {
    using enum Operation;
    return operation == floor || operation == is_negative || operation == is_zero || operation == is_positive;
}

}  // namespace

Interval Coverage::around(Interval samples, double margin) const {
    if (!samples.is_finite() || !std::isfinite(overshoot) || margin >= huge_height) return {};
    margin += overshoot * samples.width() + rounding_residue * samples.magnitude();
    return {samples.lower - margin, samples.upper + margin};
}

void record_offset(Estimate& sum, const Estimate& term, double offset, const Coverage& coverage) {
    const double width = term.spread();
    if (term.discontinuous || !term.bound.contains(0) || std::abs(offset) < width / tuning::formulas::max_contrast)
        return;
    if (width > std::abs(offset) * coverage.n_points * coverage.n_points) sum.heights.sharp = width;
}

bool needs_samples(Operation operation) {
    using enum Operation;
    return operation != constant && operation != coordinate && operation != add && operation != subtract &&
           operation != multiply && operation != abs && operation != max;
}

int sampled_operand(Operation operation) {
    if (operation == Operation::abs) return 0;
    if (operation == Operation::divide) return 1;
    return operation == Operation::max ? 2 : -1;
}

Estimate estimate(const RuleInput& input, const Coverage& coverage) {
    const Estimate gapped = gapped_bound(*input.node, input.operands);
    Estimate result = by_operation(input, gapped.bound, coverage);
    // A test has no value between 0 and 1.
    result.gap = takes_integers(input.node->operation) && result.bound.width() == 1 ? result.bound : gapped.gap;
    return result;
}

}  // namespace greenleaf::internal::formula
