#pragma once

#include <array>
#include <cstddef>

namespace greenleaf::internal::tuning {

/// Bound states.
namespace states {

// The parts of an energy's allowed error. They add plainly.
inline constexpr double iteration_share = 0.3;
inline constexpr double wall_share = 0.3;
inline constexpr double potential_share = 0.2;
inline constexpr double smoothing_share = 0.1;
inline constexpr double cap_share = 0.1;

/// The parts of the same error for the operator's errors and for pruning a state. Both rest on bounds that are far from
/// reached.
inline constexpr double operator_share = 0.3;
inline constexpr double state_pruning_share = 0.03;

/// The parts of the potential's share for its leaves and for pruning them. Their squares add up to under 1.
inline constexpr double refinement_share = 0.8;
inline constexpr double pruning_share = 0.5;

/// The operator's tolerance stays between these, and its absolute one is `absolute_lead` times looser so that it rules.
inline constexpr double loosest_tolerance = 1e-3;
inline constexpr double tightest_tolerance = 1e-13;
inline constexpr double absolute_lead = 3;

/// An error where the potential is high comes back as a residual, magnified up to this many times the estimate.
inline constexpr double residual_margin = 10;

/// The search finds each level to this part of its kinetic energy, and each later stage gains at most `stage_gain`.
inline constexpr double search_accuracy = 3e-3;
inline constexpr double stage_gain = 3e3;

/// A stage aims this far under what is promised, since the energy itself still changes in it.
inline constexpr double stage_margin = 0.9;

/// A constant added to the potential loosens the promise, but a state is held to this many tolerances of its kinetic
/// energy.
inline constexpr double kinetic_tolerances = 4;

/// A level is clear of the walls' potential once it is this many of its allowed errors away.
inline constexpr double clearance = 4;

/// A spare state needs only to be known to lie above the wanted ones. These parts of its distance from them are what
/// its steps aim at, and what the bound on its error must come under.
inline constexpr double spare_accuracy = 0.05;
inline constexpr double spare_error = 0.1;

/// Gaps above the wanted states, in their kinetic energy. Under the first the search takes in the next state, and if
/// all are under the second it is repeated with more spare states.
inline constexpr double good_gap = 0.15;
inline constexpr double least_gap = 0.01;

/// An energy under this part of its terms has cancelled, and is followed no further.
inline constexpr double cancelled = 1e-4;

/// Rounding errors in an energy stay under this part of its terms.
inline constexpr double energy_rounding = 1e-13;

/// A state's worst value errs by up to this times the root of its energy's tolerance, as hydrogen's does at the
/// nucleus. For the values' sake that tolerance is tightened down to the second number, beyond which rounding often
/// refuses it.
inline constexpr double value_over_root = 2;
inline constexpr double tightest_for_values = 4e-13;

/// The states are given in the user's space to at least this tolerance, so that they stay orthonormal.
inline constexpr double loosest_state = 1e-4;

/// The working order lies on these lines in the digits of an energy. They are under the operator's defaults, since the
/// products with the potential cost more at a high order. In 3D this was the fastest for hydrogen at 1e-6.
inline constexpr std::array<double, 2> order_in_3d = {4, 1.2};
inline constexpr std::array<double, 2> order_under_3d = {5, 1.1};

/// What a box leaves out of the potential binds nothing if it is under this part of the kinetic energy of a wave as
/// short. That test stops on the level `deepest_surveyed`, since a pole such as 1/x^2 fails it on all; below, a detail
/// over `polar_detail` of its box is a pole's, and is kept.
inline constexpr double harmless = 0.03;
inline constexpr int deepest_surveyed = 24;
inline constexpr double polar_detail = 0.1;

/// The bound on a density's short waves, from its Laplacian, is far from reached: with this factor smooth wells and
/// steps stayed under a third of the allowed error.
inline constexpr double bound_reached = 0.1;

/// Along a jump the estimate of what is left out is a bound, about this many times too large.
inline constexpr double rough_excess = 3;

/// Coefficients that fall faster than this are integrated better by the Gauss rule than by a random one.
inline constexpr double slow_decay = 0.3;

/// With more on the walls than this times its rate of decay, several percent of a state would lie beyond them.
inline constexpr double largest_leak = 0.3;

}  // namespace states

}  // namespace greenleaf::internal::tuning
