#include "formula/rules.hpp"

#include <bit>

#include "formula/gaps.hpp"
#include "tuning/formula.hpp"

namespace greenleaf::internal::formula {
namespace {

/// An excess below this is the difference between one underflow and another.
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
    if (operand.bare) operand.heights.unseen = 0;
    result.inherit(operand, operand.spread() > 0 ? result.spread() / operand.spread() : 0);
}

/// Records `height` as unseen, on top of what is inherited.
void add_excess(Estimate& result, double height, bool from_pole) {
    result.bare = result.heights.unseen == 0;
    (from_pole ? result.heights.singular : result.heights.unseen) += height;
}

/// The size of a function of one argument at a pole: that of its samples, or of a peak that they missed.
double size_at_pole(const Evidence& evidence) {
    const Estimate& argument = *evidence.operands[0];
    const double seen = finite_magnitude(evidence.samples);
    if (argument.heights.hasty > 0) return std::max(seen, tuning::bounds::overstatement * argument.hasty_share());
    if (argument.heights.unseen == 0) return seen;
    return std::max(seen, finite_magnitude(bound_of(*evidence.node, {-argument.size, argument.size}, {}, {})));
}

/// A smooth function of `argument`, which is `clearance` away from a singular point and gentle over `gentle`.
Estimate smooth(Interval bound, Interval samples, const Estimate& argument, double clearance, double gentle,
                double pole_size = 0) {
    const bool near_pole = !argument.bound.is_finite() && argument.size < huge_height;
    const bool at_pole = !bound.is_finite() && (clearance == 0 || near_pole);
    Estimate result = within(bound, at_pole ? pole_size : huge_height);
    inherit_through(result, argument);
    add_excess(result, at_pole ? result.size : excess(bound, samples, tuning::bounds::slack), at_pole || near_pole);
    if (argument.bound.width() > gentle) result.heights.unresolved = result.spread();
    result.rough = result.rough || clearance == 0;
    return result;
}

void note_haste(Estimate& result, const Estimate& argument, double gentle, const Coverage& coverage) {
    if (argument.broken || !argument.bound.is_finite() || gentle == 0) return;
    if (argument.bound.width() > gentle * coverage.n_points / 2) result.heights.hasty = result.spread();
}

/// A peak that is narrower than the samples' spacing may touch one or two of them, and its coefficients then seem to
/// decay. So all of it counts as unseen.
void note_spike(Estimate& result, const Estimate& argument, const Coverage& coverage, unsigned axes) {
    if (argument.broken || !argument.bound.is_finite() || !result.bound.is_finite()) return;
    if (argument.bound.width() <= std::popcount(axes) * coverage.n_points * coverage.n_points / 2) return;
    result.heights.unseen = std::max(result.heights.unseen, result.spread());
    result.bare = false;
}

Estimate elementary(const Evidence& evidence, Interval bound, const Coverage& coverage) {
    const Elementary& function = *evidence.node->function;
    Estimate argument = *evidence.operands[0];
    // An exponential has no pole where its argument falls without end, so if its bound overflows a peak may be there.
    if (function.shape == Elementary::Shape::exponential && !bound.is_finite() && argument.bound.upper < huge_height) {
        argument.bound.lower = std::max(argument.bound.lower, -huge_height);
    }
    const double clearance = function.clearance(argument.bound);
    const double gentle = function.has_unit_scale() ? std::min(clearance, tuning::bounds::gentle_width) : clearance;
    Estimate result = smooth(bound, evidence.samples, argument, clearance, gentle, size_at_pole(evidence));
    const bool can_step =
        function.shape == Elementary::Shape::sigmoid || function.shape == Elementary::Shape::exponential;
    if (can_step && argument.bound.lower < -1 && argument.bound.upper > 1 &&
        argument.bound.width() > tuning::bounds::gentle_width * coverage.n_points) {
        result.add_step(result.spread(), no_node, evidence.node->axes);
    }
    // Far from 0, a sigmoid or an exponential has no feature, though an exponential may be scaled up from there.
    const bool near_zero = argument.bound.distance_to(0) < tuning::bounds::gentle_width;
    if (!can_step || near_zero) note_haste(result, argument, gentle, coverage);
    if (gentle == tuning::bounds::gentle_width && (near_zero || function.shape == Elementary::Shape::exponential)) {
        note_spike(result, argument, coverage, evidence.node->axes);
    }
    return result;
}

Estimate power(const Evidence& evidence, Interval bound) {
    constexpr double low_degree = 4;
    const Estimate& base = *evidence.operands[0];
    const double exponent = evidence.node->number;
    const bool whole = exponent == std::floor(exponent);
    const double clearance = whole ? Interval::infinity : std::max(base.bound.lower, 0.0);
    const double gentle = whole && exponent <= low_degree
                              ? Interval::infinity
                              : base.bound.distance_to(0) * std::min(1.0, tuning::bounds::gentle_width / exponent);
    Estimate result = smooth(bound, evidence.samples, base, clearance, gentle, size_at_pole(evidence));
    result.grazes = whole && base.grazes;
    return result;
}

Estimate angle(const Evidence& evidence, Interval bound) {
    const Estimate& y = *evidence.operands[0];
    const Estimate& x = *evidence.operands[1];
    const bool on_cut = y.bound.changes_sign() && x.bound.lower < 0;
    const double clearance = on_cut ? 0 : std::max(y.bound.distance_to(0), x.bound.distance_to(0));
    Estimate result = smooth(bound, evidence.samples, y, clearance, clearance);
    inherit_through(result, x);
    if (x.bound.width() > clearance) result.heights.unresolved = result.spread();
    result.bare = false;
    result.broken = result.broken || clearance == 0;
    result.switches = result.switches || on_cut;
    return result;
}

/// A sum or a product, which changes `first_gain` and `second_gain` times as fast as its operands.
Estimate combined(Interval bound, double size, const Estimate& first, double first_gain, const Estimate& second,
                  double second_gain) {
    Estimate result = within(bound, size);
    result.inherit(first, first_gain);
    result.inherit(second, second_gain);
    result.bare = (first.bare && second.bound.is_point()) || (second.bare && first.bound.is_point());
    return result;
}

Estimate product(Interval bound, const Estimate& a, const Estimate& b) {
    if (a.bound.magnitude() == 0 || b.bound.magnitude() == 0) return {.bound = bound};
    Estimate result = combined(bound, a.size * b.size, a, b.size, b, a.size);
    result.grazes = (a.grazes && b.bound.is_point()) || (b.grazes && a.bound.is_point());
    return result;
}

double hidden_in_quotient(const Estimate& numerator, const Estimate& denominator) {
    const double height = numerator.heights.hasty + denominator.hasty_share() * numerator.size;
    return height > 0 ? std::min(tuning::bounds::overstatement * height / std::min(denominator.size, 1.0), huge_height)
                      : 0;
}

/// A quotient whose denominator may vanish.
Estimate singular_quotient(const Evidence& evidence, Interval bound, const Coverage& coverage) {
    const Estimate& numerator = *evidence.operands[0];
    const Estimate& denominator = *evidence.operands[1];
    // Where both vanish, as in sin(x)/x, bounds say nothing. A pole there is as wide as the box, so samples show it.
    const bool removable = numerator.bound.contains(0);
    const double typical_gain = denominator.size > 0 ? std::min(coverage.n_points / denominator.size, huge_height) : 0;
    const double size = evidence.samples.is_finite() ? evidence.samples.magnitude() : numerator.size * typical_gain;
    Estimate result = within(removable ? coverage.around(evidence.samples) : bound, size);
    result.inherit(numerator, typical_gain);
    inherit_through(result, denominator);
    result.heights.unresolved = result.spread();
    result.rough = result.broken = true;
    result.heights.unseen += hidden_in_quotient(numerator, denominator);
    if (removable) result.bound = coverage.around(evidence.samples, result.heights.unseen);
    // The samples tell the size only if they miss nothing, unlike those of exp(-1e6 r)/r.
    result.size = std::min(std::max(result.size, result.heights.unseen), huge_height);
    if (removable) return result;

    // If only the bound changes sign, it may just be too wide, and hide a finite peak of any height.
    const bool unconfirmed =
        denominator.grazes || (denominator.bound.changes_sign() && !evidence.operand_samples[1].contains(0));
    if (unconfirmed) result.size = std::min(result.size / rounding_residue, huge_height);
    result.heights.singular += result.size;
    return result;
}

/// Checks the reciprocal and not the quotient, whose bound is far too wide when its operands vary together.
Estimate quotient(const Evidence& evidence, Interval bound, const Coverage& coverage) {
    const Estimate& denominator = *evidence.operands[1];
    const double clearance = denominator.bound.distance_to(0);
    if (clearance == 0) return singular_quotient(evidence, bound, coverage);
    const Interval sampled = evidence.operand_samples[1];
    const Interval samples = sampled.is_empty() ? sampled : reciprocal(sampled);
    Estimate inverse = smooth(reciprocal(denominator.bound), samples, denominator, clearance, clearance);
    note_haste(inverse, denominator, clearance, coverage);
    return product(bound, *evidence.operands[0], inverse);
}

/// The values that a test or `floor` takes on more than a face of the box or another thin set.
Interval lasting_values(const Node& node, const Estimate& argument, Interval bound) {
    const auto [lower, upper] = argument.bound;
    if (argument.switches || argument.bound.is_point()) return bound;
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

Estimate jump(const Evidence& evidence, Interval bound) {
    const Node& node = *evidence.node;
    const Estimate& argument = *evidence.operands[0];
    bound = lasting_values(node, argument, bound);
    if (node.operation != Operation::is_zero || argument.switches) bound = hull(bound, evidence.samples);
    Estimate result = within(bound, finite_magnitude(evidence.samples));
    if (bound.is_point()) return result;

    inherit_through(result, argument);
    add_excess(result, std::min(excess(bound, evidence.samples, 0), result.spread()), false);
    result.heights.unresolved = result.spread();
    if (evidence.samples.width() > 0) result.add_step(1, node.operands[0], node.axes);
    result.rough = result.broken = result.switches = true;
    return result;
}

/// The larger of `first` and `second`, whose difference is `gain` times the operand at `position`.
Estimate kink(const Evidence& evidence, Interval bound, const Estimate& first, const Estimate& second, int position,
              double gain) {
    const Estimate& difference = *evidence.operands[position];
    if (!difference.bound.changes_sign()) {
        Estimate result = difference.bound.lower >= 0 ? first : second;
        const Interval tighter = intersection(result.bound, bound);
        if (!tighter.is_empty()) result.bound = tighter;
        return result;
    }
    Estimate result = combined(bound, std::max(first.size, second.size), first, 1, second, 1);
    const Interval seen = evidence.operand_samples[position];
    const double above = gain * std::min(difference.bound.upper, difference.size);
    const double below = gain * std::min(-difference.bound.lower, difference.size);
    if (seen.changes_sign()) {
        result.add_step(std::min(above, below), evidence.node->operands[position], evidence.node->axes);
        // A side that the samples only graze is as good as unseen.
        if (above > (1 + tuning::bounds::slack) * gain * seen.upper) result.heights.unseen += above;
        if (below > (1 + tuning::bounds::slack) * gain * -seen.lower) result.heights.unseen += below;
    } else if (!seen.is_empty()) {
        result.heights.unseen += seen.lower >= 0 ? below : above;
    }
    result.heights.unresolved += std::min(above, below);
    result.bare = false;
    result.rough = result.switches = true;
    return result;
}

Estimate absolute_value(const Evidence& evidence, Interval bound) {
    const Estimate& argument = *evidence.operands[0];
    Estimate negated = argument;
    negated.bound = -argument.bound;
    if (argument.bound.changes_sign()) negated.heights = {};  // Its features count once.
    return kink(evidence, bound, argument, negated, 0, 2);
}

Estimate selection(const Evidence& evidence, Interval bound) {
    const Estimate& condition = *evidence.operands[0];
    const Estimate& first = *evidence.operands[1];
    const Estimate& second = *evidence.operands[2];
    if (condition.bound.is_point()) return condition.bound.lower != 0 ? first : second;

    Estimate result = combined(bound, std::max(first.size, second.size), first, 1, second, 1);
    // A branch often has a pole just where it ends, as in r < 1 ? exp(-1/(1 - r^2)) : 0. The samples tell if it counts.
    result.heights.singular = std::min(result.heights.singular, finite_magnitude(evidence.samples));
    result.inherit(condition, std::min((first.bound - second.bound).magnitude(), first.size + second.size));
    result.bare = false;
    return result;
}

Estimate by_operation(const Evidence& evidence, Interval bound, const Coverage& coverage) {
    const Node& node = *evidence.node;
    const Estimate& first = *evidence.operands[0];
    const Estimate& second = *evidence.operands[1];
    switch (node.operation) {
        case Operation::add:
        case Operation::subtract:
            return combined(bound, first.size + second.size, first, 1, second, 1);
        case Operation::multiply:
            return product(bound, first, second);
        case Operation::divide:
            return quotient(evidence, bound, coverage);
        case Operation::power:
            return power(evidence, bound);
        case Operation::elementary:
            return elementary(evidence, bound, coverage);
        case Operation::atan2:
            return angle(evidence, bound);
        case Operation::abs:
            return absolute_value(evidence, bound);
        case Operation::max:
            return kink(evidence, bound, first, second, 2, 1);
        case Operation::select:
            return selection(evidence, bound);
        default:
            return jump(evidence, bound);
    }
}

bool is_whole(Operation operation) {
    using enum Operation;
    return operation == floor || operation == is_negative || operation == is_zero || operation == is_positive;
}

}  // namespace

Interval Coverage::around(Interval samples, double margin) const {
    if (!samples.is_finite() || !std::isfinite(overhang) || margin >= huge_height) return {};
    margin += overhang * samples.width() + rounding_residue * samples.magnitude();
    return {samples.lower - margin, samples.upper + margin};
}

void note_offset(Estimate& sum, const Estimate& term, double offset, const Coverage& coverage) {
    constexpr double mere_guard = 1e-40;  // An offset this small, beside the term, only keeps it from 0.
    const double width = term.spread();
    if (term.broken || !term.bound.contains(0) || std::abs(offset) < mere_guard * width) return;
    if (width > std::abs(offset) * coverage.n_points * coverage.n_points) sum.heights.hasty = width;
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

Estimate estimate(const Evidence& evidence, const Coverage& coverage) {
    const auto [bound, gap] = gapped_bound(*evidence.node, evidence.operands);
    Estimate result = by_operation(evidence, bound, coverage);
    // A test has no value between 0 and 1.
    result.gap = is_whole(evidence.node->operation) && result.bound.width() == 1 ? result.bound : gap;
    return result;
}

}  // namespace greenleaf::internal::formula
