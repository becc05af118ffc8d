#pragma once

#include <array>
#include <cstddef>

namespace greenleaf::internal::tuning {

/// The places at which a function is exempt from the tolerance.
namespace singular {

/// A pole or a jump at a point is followed down to this level, and beside a probe down to the second. Any deeper, the
/// height of 1/r would leave no digits for the rest of the function.
inline constexpr int level_of_points = 16;
inline constexpr int deepest_at_probes = 26;

/// A result gives up a curve or a surface that would take over this part of the memory limit.
inline constexpr double part_of_memory = 0.25;

/// Such a place is then followed as far as this memory goes, which takes about a second.
inline constexpr double bytes_for_a_place = 1e8;

/// Where only probes are read, a front of this size ends the attempt to resolve the rest of the box.
inline constexpr double bytes_beside_probes = 2.5e7;

/// The errors of exempt boxes must not be felt as far away as the boxes this many levels up are wide.
inline constexpr int levels_around = 2;

/// A function with a pole is measured by its highest box on this level, or by its values at the probes.
inline constexpr int level_of_peak = 4;

/// Places are added this many times at most, since each takes another try.
inline constexpr int most_tries = 24;

}  // namespace singular

/// What a source has beyond the walls.
namespace spills {

/// A face of the root box is sampled at this many points, one of its children's at a quarter as many, and so on.
inline constexpr int points_on_root = 16;

/// A smaller step across a face, as a part of the values nearby, is the rounding of the coordinates.
inline constexpr double least_step = 1e-9;

/// A tail is taken to fall at least this many times by e across the domain, as 1/r² does from the middle.
inline constexpr double slowest_decay = 4;

/// Under this part of the tolerance times the source's whole size, a spill's effect is not even estimated.
inline constexpr double negligible = 1e-3;

/// That estimate is right to a factor of two, as any expected size is, so it counts this many times.
inline constexpr double margin = 2;

}  // namespace spills

/// What the errors of a computation's inputs leave to be resolved.
namespace inputs {

/// A map's box can be drowned in its arguments' errors once its coefficients fall more slowly than this.
inline constexpr double slow_decay = 0.1;

/// Within this many levels of the arguments' leaves, those errors must also come to `magnified` times the allowed one.
/// A smooth map is resolved by then, though a leaf's error at a point can be ten times the tolerance.
inline constexpr int cheap_levels = 2;
inline constexpr double magnified = 100;

/// A sum of sources is zero under this part of the tolerance of its terms.
inline constexpr double cancelled = 1e-3;

/// An operator's own error need not be under this part of what the tolerance of a function's terms does to the result.
inline constexpr double felt = 0.1;

/// A product's estimate leaves out its factors' errors, which for a derivative are up to this many times as large.
inline constexpr double over_estimate = 100;

}  // namespace inputs

namespace gradient {

/// A component under this part of the largest is held to the tolerance of that size, and none to under `tightest` of
/// the largest, where rounding sets in.
inline constexpr double floor = 1e-3;
inline constexpr double tightest = 1e-12;

/// The first try aims this far under the tolerance of the whole, so that components of like size need no second.
inline constexpr double first_aim = 0.4;

/// A derivative of the result is checked against that of a result this many times more accurate. Even beside a
/// singular corner its error then falls by `least_gain`.
inline constexpr double refinement = 50;
inline constexpr double least_gain = 4;

}  // namespace gradient

/// The sum of Gaussians.
namespace expansion {

/// No sum is coarser than this, however loose the budget.
inline constexpr double loosest = 0.05;

/// A fit is tried at these parts of the tolerance in turn: a close one leaves room for results that cancel.
inline constexpr std::array<double, 3> fit_shares = {1e-3, 2e-2, 1e-1};

/// A fitted kernel is resolved down to this part of the box, and is a point mass below.
inline constexpr double finest_fitted = 1e-10;

/// The fitted terms' masses may add up to this many times the kernel's, as each term's error in the operator does too.
inline constexpr double most_cancellation = 1000;

/// The part of a fit's precision that is spent on each end of its range.
inline constexpr double end_share = 0.01;

}  // namespace expansion

/// What is known of an operator before it is applied.
namespace gain {

/// The precision of the sum of Gaussians from which the gains are taken.
inline constexpr double precision = 0.1;

/// A family's detail lies between 1 and 2 times order / side in wavenumber; this puts the expected size a little low.
/// The fractional Laplacian magnifies short waves, so there the second number does.
inline constexpr double detail_wavenumber = 1.25;
inline constexpr double detail_wavenumber_under_laplacian = 0.7;

/// Only the degrees under this of the root box are told apart. Degree n is most like a wave of `first_wave` + 2 n
/// radians to the box, or of `first_periodic_wave` + 2 n between periodic walls.
inline constexpr int root_order = 6;
inline constexpr double first_wave = 2;
inline constexpr double first_periodic_wave = 4.3;

/// The fractional Laplacian is first sized from a source that is resolved to this part of its own norm.
inline constexpr double rough_source = 0.2;

/// A constant between free walls is most like a wave of this many radians, or a Gaussian of this width.
inline constexpr double wave_of_constant = 3;
inline constexpr double width_of_constant = 0.4;

/// A wave is most like a Gaussian of this width over its wavenumber.
inline constexpr double width_of_wave = 0.8;

/// A projector keeps about this much of a random field.
inline constexpr double kept_by_projector = 0.7;

/// A term's layer at a jump or a wall is chased down to this many times under what the coefficients show. Beyond that a
/// source's own jumps between leaves, which are within the tolerance, would be chased.
inline constexpr double thinnest_layer = 1e3;

/// An operator that does not smooth makes a spike of each of those jumps, which in the max norm no depth resolves.
/// Tails that stop falling within `spike_margin` of their share, while the tree grows by `spike_growth`, are taken for
/// such, and the judge tightens the source instead. In 1D a spike costs few leaves, and going on is the safer choice.
inline constexpr double spike_margin = 10;
inline constexpr double spike_growth = 1.3;

/// A result follows a layer along a surface once its tree has grown by `surface_growth` twice in a row, and the last
/// time did not halve its error. The layer's thickness is known if the middle half of the terms' weight lies within
/// the factor `one_thickness` in width.
inline constexpr double surface_growth = 3;
inline constexpr double one_thickness = 8;

/// Under the projector those spikes cost up to this many times the jumps that cause them.
inline constexpr double spike_of_projector = 4;

}  // namespace gain

/// The rough applications that measure the result's size.
namespace rehearsal {

/// One may err by this part of the size that it expects. Its norm is far closer, since the error is mostly orthogonal
/// to the result.
inline constexpr double error = 0.15;

/// While the source is surveyed, a pass aims at this part of the expected size.
inline constexpr double survey = 0.03;

/// It is not worth its time unless it may err by this many times as much as the real application.
inline constexpr double least_saving = 3;

inline constexpr int most = 3;

/// The size is taken as `trusted` of the one found, less `felt` of its error, so that going again is rare; and as
/// `untrusted` of the one expected if none was found.
inline constexpr double trusted = 0.97;
inline constexpr double felt = 0.3;
inline constexpr double untrusted = 0.5;

}  // namespace rehearsal

/// Values on walls.
namespace walls {

/// Slopes count as balancing the source up to this many times the allowed error. The integrals that are compared come
/// from sources that were resolved for the result, and have errors of about that size themselves.
inline constexpr double imbalance = 10;

/// The walls' terms have errors that cancel at the edges, so the sum's estimate is blunt unless the source's term makes
/// up this part of it. Under 3D going again is cheap, and it is never trusted.
inline constexpr double telling_part = 0.4;

}  // namespace walls

/// Cells that are not rectangular. docs/method-cells.md explains the stages.
namespace cell {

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

}  // namespace cell

}  // namespace greenleaf::internal::tuning
