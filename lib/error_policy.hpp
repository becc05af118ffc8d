#pragma once

#include "greenleaf/options.hpp"

namespace greenleaf::internal {

/// Answers every question of the error control whose answer depends on the dimension, the norm or the order. Code
/// elsewhere branches on those only where the mathematics differs, and never to choose a heuristic.
struct ErrorPolicy {
    int dimension;
    Norm norm = Norm::l2;
    int order = 0;

    // Orders.

    /// The fastest order for `tolerance`, whatever this policy's own.
    [[nodiscard]] int default_order(double tolerance) const;

    /// Whether an operator can work at this order to the relative `precision`.
    [[nodiscard]] bool is_adequate(double precision) const;

    /// The order at which a box is sampled. The degrees beyond the policy's own measure the box's error.
    [[nodiscard]] int sampling_order(double tolerance) const;

    // Sampling.

    /// Whether a box's highest pair of degrees holds so many modes that its norm is never small by accident.
    [[nodiscard]] bool has_many_modes() const { return dimension == 3; }

    /// Whether a box's samples cost enough to repay trying a lower order, or single precision, first.
    [[nodiscard]] bool has_costly_boxes() const { return dimension == 3; }

    /// Whether a jump or a kink lies in a few boxes of each level, and not along a whole curve or surface of them. It
    /// is then cheap to resolve, and its boxes' errors are too few to add up.
    [[nodiscard]] bool jumps_are_points() const { return dimension == 1; }

    /// Whether a narrow error counts for more than its mean square. Only if it does not may a function's fine details
    /// be booked without being visited, and a box's corners go unchecked.
    [[nodiscard]] bool weighs_narrow_errors() const { return norm != Norm::l2; }

    /// The points along the longest axis on which a callable is first sampled, and on which it is scanned for peaks.
    [[nodiscard]] int first_resolution() const;
    [[nodiscard]] int scan_resolution() const;

    /// The factor on a tail that is estimated from oversampled values. The Gauss rule aliases higher degrees onto the
    /// kept ones, which can double the error at a kink. The cost of the `max` norm allows for that already.
    [[nodiscard]] double aliasing_factor() const;

    /// About the value that the first omitted polynomials reach in a box's corners, for a unit mean square.
    [[nodiscard]] double tail_peak() const;

    /// How many times a box's estimated error its polynomial may miss a value at a check point on its boundary.
    [[nodiscard]] double slack_on_faces() const;

    // Operators.

    /// The fraction of an application's budget that the homes, compression and skipping each get.
    [[nodiscard]] double share_of_sweeps() const;

    /// The fraction of the bound on a term's error at its home that is booked.
    [[nodiscard]] double attained_at_home() const;

    /// An operator that does not smooth turns the source's jumps between leaves into spikes. This is the factor on
    /// their cost.
    [[nodiscard]] double spike_factor() const;

    /// Whether a result has met such spikes, if its error has not fallen in some passes. No depth resolves them in the
    /// `max` norm, so the judge must tighten the source instead.
    [[nodiscard]] bool shows_spikes(int n_idle_passes, bool has_doubled) const;

    // Bound states.

    /// The spare states of a first search. They cover the rest of a degenerate level, as of an oscillator or of
    /// hydrogen, which is larger the more axes and states there are.
    [[nodiscard]] int n_spare_states(int n_states) const { return (dimension + 3) / 2 + dimension * n_states / 6; }

    /// The guesses that are tried, besides those in wells. Round bumps fit a state's nodes worse the more axes there
    /// are, and the constant covers the degenerate levels just above a few states.
    [[nodiscard]] int n_guesses(int n_states) const { return (dimension + 3) * n_states / 2 + 6; }

    /// A state's error over the root of its energy's. That is a bound in L2, and in other norms a cusp raises it.
    [[nodiscard]] double state_over_root() const;

    // Results.

    /// The fraction of the allowed error that pruning a result may spend.
    [[nodiscard]] double share_of_pruning() const;

    /// The fraction of the allowed error that leaves room for pruning, where that adds linearly to the other parts.
    [[nodiscard]] double share_before_pruning() const;

    /// Whether leaves on `n_scales` levels hold waves of all lengths.
    [[nodiscard]] bool spans_many_scales(int n_scales) const;

    /// Whether an `estimate` is known to be within ten times the true error, given its `measured` part and the number
    /// of scales of the result's leaves.
    [[nodiscard]] bool is_sharp(double estimate, double measured, int n_scales) const;
};

}  // namespace greenleaf::internal
