#pragma once

#include "error_policy.hpp"
#include "tuning/function.hpp"

namespace greenleaf::internal::tuning {

/// An application of an operator. The errors of its stages are independent, so their shares add as squares.
namespace stages {

/// The share of the budget for the leaves of the source, and that for the leaves of the result. A digit of these costs
/// the most time, so they get the most.
inline constexpr double large_share = 0.6;

/// The share for the details that are dropped from the source, and for those that are dropped from the result. They are
/// measured and not estimated, so they are really spent, and dropping more would save little time.
inline constexpr double small_share = 0.2;

/// In L2 pruning takes the small boxes at peaks first, and users read values there, so it gets less.
inline double pruning_share(const ErrorPolicy& policy) {
    return policy.norm == Norm::l2 ? small_share : share::pruning;
}

/// A pilot run may err by this part of the size that it expects. The norm that it measures is far closer than that,
/// since the error is mostly orthogonal to the result.
inline constexpr double pilot_error = 0.15;

/// A step that should succeed at once is given up after this many failures in a row: a pilot run, a pass on a source
/// that may be too rough, or a smoother copy of that source.
inline constexpr int most_failures = 4;

/// A tree of this size takes a noticeable time for each pass, so it gets less patience than a small one.
inline constexpr double costly_bytes = 2.5e7;

/// A term's layer at a jump or a wall is followed down to this many times under what the coefficients show. Beyond
/// that, refinement would follow the source's own steps between leaves, which are within the tolerance.
inline constexpr double thinnest_layer = 1e3;

/// The second derivatives of Poisson's kernel turn those steps into spikes, which are this many times as high.
inline double spike_factor(const ErrorPolicy& policy) {
    return policy.norm == Norm::max ? 4 : 1;
}

/// Errors in the means of boxes reach far, so that at one point this many times more of them overlap than the cost
/// model of the max norm assumes.
inline constexpr double overlap_of_moments = 3;

/// In a skewed cell, the source of the fractional Laplacian is held at an order this much above that of the sweeps, so
/// that splitting a leaf of its windowed copy still uncovers more of it.
inline constexpr int spare_order = 6;

/// Showing that a component of a gradient is zero can cost far more than the gradient, as it does beside a charged
/// slab. It is given about this much memory.
inline constexpr double bytes_for_a_zero = 5e8;

}  // namespace stages

/// The fit of a radial kernel by Gaussians.
namespace fit {

/// The kernel is resolved down to this part of the box, and is a point mass below.
inline constexpr double finest = 1e-10;

/// The terms' masses may add up to this many times the kernel's, since their errors in the sweeps add up likewise.
inline constexpr double most_cancellation = 1000;

}  // namespace fit

/// The places at which a function is exempt from the tolerance.
namespace singular {

/// A pole or a jump at a point is followed down to this level, and beside a probe down to the second. Any deeper, the
/// height of 1/r would leave no digits for the rest of the function.
inline constexpr int level_of_points = 16;
inline constexpr int deepest_at_probes = 26;

/// A function with a pole is measured by its highest box on this level, which the pole hardly raises.
inline constexpr int level_of_peak = 4;

/// The tolerance holds again at the distance of a box that is this many levels above the exempt ones.
inline constexpr int levels_around = 2;

/// At most this many places are made exempt, since each takes another solve.
inline constexpr int most_places = 24;

// FOREIGN: function/refinement/forecast.cpp
/// A curve or a surface that is given up is still followed as far as this memory goes, which takes about a second.
inline constexpr double bytes_for_a_place = 1e8;

}  // namespace singular

/// The errors that an operator's input brings with it.
namespace inputs {

/// A source's tail beyond a wall falls at least this many times by e across the domain, as 1/r² does from the middle.
inline constexpr double slowest_decay = 4;

/// A product's estimate leaves out its factors' errors, which for a derivative are up to this many times as large.
inline constexpr double over_estimate = 100;

// FOREIGN: function/calculus/map.cpp
inline constexpr double slow_decay = 0.1;
inline constexpr int cheap_levels = 2;
inline constexpr double magnified = 100;

// FOREIGN: function/refinement/decomposition.cpp
inline constexpr double cancelled = 1e-3;

}  // namespace inputs

// FOREIGN: job/run/probe_gradients.cpp
namespace gradient {

/// A derivative of the result is checked against that of a result this many times more accurate. Even beside a
/// singular corner its error then falls by `least_gain`.
inline constexpr double refinement = 50;
inline constexpr double least_gain = 4;

}  // namespace gradient

// FOREIGN: operator/plan/plan.cpp and operator/sweep/result_tree.cpp
namespace gain {

inline constexpr double spike_margin = 10;
inline constexpr double spike_growth = 1.3;
inline constexpr double surface_growth = 3;
inline constexpr double one_thickness = 8;

}  // namespace gain

// FOREIGN: function/cells/skewed_spline.cpp
namespace cell {

/// Nodes that are at most this many steps of a skewed grid apart see a peak of one sample, whose spline is wider.
inline constexpr double steps_between_nodes = 2;

}  // namespace cell

}  // namespace greenleaf::internal::tuning
