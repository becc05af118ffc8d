#pragma once

// The tuned numbers of cells that are not rectangular. docs/method-cells.md explains the stages.

namespace greenleaf::internal::tuning::cell {

// Shares of one try's budget. They add as squares, and few are spent in full.
inline constexpr double source = 0.45;  ///< What the source's leaves miss on the brick.
inline constexpr double spread = 0.3;   ///< What those of its windowed images miss.
inline constexpr double near = 0.9;     ///< The engine's tolerance for the narrow terms, with no source to spend it on.
inline constexpr double fold = 0.25;    ///< What the leaves miss of that result's images.
inline constexpr double waves = 0.3;    ///< What the polynomials miss of the wide terms.

/// Each of the cuts in distance and in wavenumber. Their errors fall as Gaussians, so a small share costs little.
inline constexpr double cut = 0.05;

/// In the `max` norm, the factor by which the errors of overlapping images may add up.
inline constexpr double overlap = 1.5;

/// A box whose values are under this part of the budget is not copied to its images.
inline constexpr double negligible = 0.01;

/// The part of the halo that the window's flank takes. A steeper one copies fewer peaks, and needs more boxes itself.
inline constexpr double flank = 0.5;

/// In placing the window: a leaf within about this part of the brick from a flank is convolved twice, and one beyond it
/// is shifted there and back, at this part of the cost.
inline constexpr double costly_flank = 0.17;
inline constexpr double cost_of_shift = 0.6;

/// The fractional Laplacian gets its source this much more accurately than its shares say, since the engine cannot
/// refine a function that it is handed.
inline constexpr double under_laplacian = 0.1;
inline constexpr int most_smoothings = 3;  ///< Each by that factor again.

/// It also gets it at an order this much above the engine's, which can then split a leaf and find more.
inline constexpr int spare_order = 6;

/// Nodes that are at most this many steps of a skewed grid apart see a peak of one sample, whose spline is wider.
inline constexpr double steps_between_nodes = 2;

/// The wide terms' grid has at least this many nodes along a box; under that, the estimate of what they miss is poor.
inline constexpr int lowest_order = 6;

/// A first look at the result's size takes the waves that this order resolves on half a brick. It is trusted if it
/// finds that part of the size expected, and then spares a rough application.
inline constexpr int order_of_first_look = 10;
inline constexpr double trusted_first_look = 0.4;

/// The most points of the wide terms' grid along one axis. The sums cost the square of this.
inline constexpr int most_nodes = 12000;

}  // namespace greenleaf::internal::tuning::cell
