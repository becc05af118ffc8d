#pragma once

#include "error_policy.hpp"
#include "tuning/common.hpp"

namespace greenleaf::internal::tuning {

/// These serve both iterative solvers.
namespace iteration {

/// The relative error of a pilot run, which only has to show sizes, shapes and the order of the energy levels. Levels
/// that are a percent of their kinetic energy apart can still be told apart.
inline constexpr double pilot_tolerance = 3e-3;

/// Between two restarts an iteration reduces the error of its function by this factor, and so that of an energy by the
/// square. Two digits take a few steps whose applications are still cheap.
inline constexpr double gain = 1e-2;

/// A quantity that has not halved in this many steps, or levels of a tree, has stopped falling at its usual rate.
inline constexpr int patience = 6;

/// An iteration that has not halved its error in this many steps has stalled. A high step in a potential, or strong
/// screening beside a gap, takes about one step for each decay length that fits into the region beside it.
inline constexpr int most_idle_steps = 250;

/// The units in the last place that a sampled value or coordinate has lost by the time it is a coefficient.
inline constexpr double sampling_ulps = 8;

}  // namespace iteration

namespace dielectric {

/// A leaf's error in the root of the permittivity is orthogonal to the polynomials, so it nearly cancels in an
/// integral. Of a relative error e there remains e (`first_order` + `second_order` k⁴ e) at the order k, where the
/// second term comes from the Laplacian. Both factors cover the random media of `layered_media.py`.
inline constexpr double first_order = 0.03;
inline constexpr double second_order = 4;

/// The iteration's error is only a bound, which is seldom reached. It gets so small a share of the allowed error that
/// with as much again it is negligible, and the estimate is then mostly the measured error of the last projection.
inline constexpr double share = negligible / margin;

/// The ripple that an error of that root leaves in the potential is up to this many times as large as that error. In
/// the max norm the cost of a tail has enough of a margin already.
inline double ripple(const ErrorPolicy& policy) {
    return policy.norm == Norm::l2 ? safety : 1;
}

}  // namespace dielectric

namespace states {

/// The working order is an operator's default for this fraction of the energy's digits, since the products with the
/// potential cost more at a high order. This was the fastest for hydrogen at 1e-6.
inline constexpr double digits_of_order = 0.75;

/// The shift of the Helmholtz kernel follows the potential's height up to this many kinetic energies. A higher
/// potential is as often a spike or a pole as a wall, and there a larger shift takes three times as many steps.
inline constexpr double most_confinement = 256;

/// An energy under this fraction of its kinetic and potential parts has cancelled, and gets no further digits.
inline constexpr double cancelled = 1e-4;

/// What a box leaves out of the potential binds no state if it is under this fraction of the kinetic energy of the
/// shortest wave in that box. A well in 3D needs a fraction near 1, and the rest allows for poor estimates.
inline constexpr double harmless = 0.03;

/// The spare states of a first search. They cover the rest of a degenerate level, as of an oscillator or of hydrogen,
/// which is larger the more axes and states there are.
inline int n_spare(const ErrorPolicy& policy, int n_states) {
    return (policy.dimension + 3) / 2 + policy.dimension * n_states / 6;
}

/// The guesses that are tried for `n_states` states, besides those in wells. Round bumps fit a state's nodes worse the
/// more axes there are, and the constant covers the degenerate levels just above a few states.
inline int n_guesses(const ErrorPolicy& policy, int n_states) {
    return (policy.dimension + 3) * n_states / 2 + 6;
}

/// A state's error is bounded in L2 by the root of its energy's. In other norms it is larger at a cusp, such as
/// hydrogen's at the nucleus, by up to this factor.
inline constexpr double value_over_root = safety;

inline double state_over_root(const ErrorPolicy& policy) {
    return policy.norm == Norm::l2 ? 1 : value_over_root;
}

/// For the sake of the states' values, a job tightens the energies' tolerance down to this. An energy is often a third
/// of its terms, whose rounding would forbid more.
inline constexpr double tightest_for_values = 4e-13;

}  // namespace states

}  // namespace greenleaf::internal::tuning
