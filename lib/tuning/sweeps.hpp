#pragma once

#include <array>
#include <cstddef>

#include "error_policy.hpp"

namespace greenleaf::internal::tuning {

/// The scale on which each Gaussian is applied.
namespace homes {

/// The bound on a term's error is for the worst wave, of which real sources hold this many times less.
inline constexpr double slack = 4;

/// The ledger takes this part of that bound as spent, since a single wave can come near it.
inline constexpr double felt = 0.5;

/// Past this many radians for each polynomial, a wave is missed altogether.
inline constexpr double saturation = 2.4;

/// A term narrower than this many boxes over the order is barely resolved, and is cheaper among the narrow terms.
inline constexpr double narrowest = 1.2;

/// A term this many boxes wide moves to no finer scale, which bounds its band.
inline constexpr double widest_to_move = 1.75;

/// Only one term on a scale is near its budget, but all are once their orders are lowered, and their errors add.
inline constexpr double lowering_share = 0.1;

}  // namespace homes

/// What the sweeps leave out.
namespace sweeps {

/// The part of an application's budget that the homes, compression and skipping each get. Their bounds overestimate
/// most in L2 in 3D.
inline double share(const ErrorPolicy& policy) {
    return policy.dimension == 3 && policy.norm == Norm::l2 ? 0.35 : 0.25;
}

// Each threshold is compared with a worst case, which real sources do not reach. These factors are the largest that
// left the measured errors of sharp, smooth and discontinuous sources all but unchanged. Skipped contractions add up
// with one sign, so theirs is under 1; what a detail adds is mostly lost again on the way up to a coarse leaf.
inline constexpr double skip_slack = 0.3;
inline constexpr double rule_slack = 2;
inline constexpr double detail_skip_slack = 3.5;
inline constexpr double detail_rule_slack = 16;

/// In L2 in 3D what is booked for skipping grew with the digits between the terms' effects and the budget,
/// since each brings more terms. So `skip_slack` holds at the first number of digits, and rises down to the second.
inline constexpr double digits_of_skip_slack = 7.6;
inline constexpr double fewest_digits = 4;

/// The same, as multiples of the threshold for skipping: for the modes that a contraction does not read, those of a box
/// that are not even gathered, those of a detail's answer that are not written, and all terms in single
/// precision together.
inline constexpr double order_slack = 0.35;
inline constexpr double gather_slack = 0.7;
inline constexpr double lift_slack = 10;
inline constexpr double rounding_slack = 12;

/// A box whose correction was measured under this part of the details' threshold is not projected on its leaf.
inline constexpr double least_correction = 0.05;

/// The part of a term's gain times its input that single precision loses, in three filters and three sweeps.
inline constexpr double single_precision = 2e-7;

/// The parts of the bounds on skipping and on compression that the ledger takes as spent.
inline constexpr double skip_felt = 0.3;
inline constexpr double rule_felt = 0.3;

/// The bound on modes that are left out is reached by a single wave, so it counts this many times among those.
inline constexpr double weight_of_modes = 3.5;

/// A budget is divided as if there were this many more families, and more levels, than there are: a small tree's halo
/// is larger than itself.
inline constexpr double halo = 8;

/// Thresholds fall as the result's tree grows, but by no more than this.
inline constexpr double most_tightening = 30;

/// In choosing a rule, inputs beyond the nearest count with this weight.
inline constexpr double remote_input = 0.1;

/// A Gauss rule may gather its neighbours' weights into a term, up to this many times its own.
inline constexpr double gathered = 2;

/// A matrix levels off once a term's width passes this many boxes over the order. In the logarithm of the width plus
/// that, a rule's error was a third of that in the width.
inline constexpr double knee = 1.5;

/// Rules are tried on waves up to this many radians to a box for each polynomial.
inline constexpr double fastest_test_wave = 2.5;

/// No rule is tried that is longer than this line in its number of digits.
inline constexpr std::array<double, 2> longest_rule = {4, 1.5};

}  // namespace sweeps

}  // namespace greenleaf::internal::tuning
