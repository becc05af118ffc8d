#pragma once

#include <array>
#include <cstddef>

namespace greenleaf::internal::tuning {

/// The parts of a budget. They are independent, so they add as squares, and each is an estimate that errs on the high
/// side. Those that cost most time for a digit are the largest.
namespace share {

inline constexpr double projection = 0.6;    ///< What the leaves of a projection, a product or a map miss.
inline constexpr double source = 0.5;        ///< What the leaves of an operator's source miss, as the operator sees it.
inline constexpr double passed_over = 0.15;  ///< Details of the source that the operator leaves out.
inline constexpr double result = 0.6;        ///< What the leaves of an operator's result miss.
inline constexpr double kernel = 0.2;        ///< The sum of Gaussians.
inline constexpr double sweeps = 0.25;       ///< Each of homes, compression and skipping.

/// Those two are this much larger in L2 in 3D, where their bounds are the furthest from being reached. Elsewhere larger
/// shares made too many results go again.
inline constexpr double where_bounds_are_loose = 1.4;

/// Pruning takes what the others left, up to this. That leaves room for their guesses to be too low.
inline constexpr double pruning = 0.4;

/// An operator's result gets less in L2, where pruning takes the small boxes at peaks first, and users read values
/// there.
inline constexpr double pruning_of_result = 0.2;

/// In the norms where pruning adds plainly to the other parts, those get this part of the allowed error, in 1D, 2D and
/// 3D. At 0.9 some Hilbert transforms ran out of memory; in 3D a try would often leave pruning too little to show its
/// estimate sharp.
inline constexpr std::array<double, 3> beside_pruning = {0.7, 0.7, 0.85};

/// Where an operator works at a higher order than the user's, it gets the first of these and the conversion the second:
/// at a low order each digit costs many leaves.
inline constexpr double before_conversion = 0.4;
inline constexpr double conversion = 0.8;

/// A job that names no norm is solved in the max norm to this part of its tolerance. The rest is for blending that
/// result with the one in L2.
inline constexpr double at_every_point = 0.5;

/// Of the source's share under the fractional Laplacian: for the source's own leaves, and for its Laplacian's.
inline constexpr double under_laplacian = 0.6;
inline constexpr double laplacian = 0.8;

}  // namespace share

/// What the judge does with a ledger.
namespace verdict {

/// What was measured is booked this many times over: it is not quite orthogonal to the other parts, and a grid of
/// Chebyshev points misses a little of a peak.
inline constexpr double margin_on_measured = 1.3;

/// Pruning fills the allowed error up to this, so that rounding cannot lift the estimate over the tolerance.
inline constexpr double fill = 0.99;

/// An estimate is blunt if it is over this part of the allowed error and over `most_doubt` times what was measured.
/// Then it may be over ten times the true error. In 1D and 2D going again is cheap, and guesses rest on few numbers.
inline constexpr double blunt_from = 0.09;
inline constexpr std::array<double, 3> most_doubt = {2.5, 5, 8};

/// A result with leaves on this many scales holds waves of all lengths, some of which reach the bounds. In L2 its
/// estimate stayed under ten times its error. In 1D no depth assured that.
inline constexpr std::array<int, 3> trusted_scales = {99, 3, 2};

/// Going again aims this far under what was wanted, since the parts do not fall in proportion to the budget.
inline constexpr double retry = 0.8;

/// Going again must lower the error by this factor, or something that no budget governs is in the way. But the parts
/// fall in steps, so that shows only once the budget has fallen by `telling_cut`.
inline constexpr double least_progress = 0.9;
inline constexpr double telling_cut = 0.3;

/// A result is visible once it is this many times its error. Until then the budget falls by `blind_step` at a time.
inline constexpr double visible = 2;
inline constexpr double blind_step = 1e-4;

/// A result under this part of the terms that were summed is zero to within rounding: 450 units in the last place.
inline constexpr double zero = 1e-13;

}  // namespace verdict

namespace rounding {

/// An operator's rounding errors stayed under this many units in the last place of its terms' summed effects.
inline constexpr double operator_ulps = 2;

/// A term that is wider than the domain rounds in proportion to the source's modes under this degree.
inline constexpr int smooth_order = 4;

/// The rounding of a projection's values and transforms, in units of the last place of its norm.
inline constexpr double projection_ulps = 4;

/// The error of a product in single precision, for each unit of its factors' root mean squares in a box.
inline constexpr double single_product = 2e-7;

/// That is only tried from this tolerance on. Under it later passes would split what earlier ones had rounded.
inline constexpr double tightest_for_single = 1e-6;

/// A budget under this part of the rounding error would buy nothing.
inline constexpr double least_budget = 0.5;

/// Within this factor of the rounding error, a result's tails that stop falling are noise.
inline constexpr double noise_margin = 20;

/// Coefficients that were measured count as the function's once they are this many times the noise of its last place.
inline constexpr double above_noise = 4;

/// Rounding a coordinate moves it by half a unit in its last place.
inline constexpr double jitter_ulps = 0.5;

}  // namespace rounding

/// How a box's highest coefficients are carried on to those that it lacks.
namespace tail {

/// Decay slows down as often as it speeds up; this margin covered cusps and peaks.
inline constexpr double decay_margin = 1.5;

/// However fast a source's coefficients fall, the next are taken to be this part of the last: a small, sharp feature
/// may lie under a large, smooth one. A result is smoother, and its tree has the source's features already.
inline constexpr double least_ratio_of_source = 0.3;
inline constexpr double least_ratio_of_result = 0.2;

/// A pair of degrees with this much of its square in one mode varies along one axis only.
inline constexpr double lone_mode = 0.49;

/// The last pair can be small by accident, the more so if it is only a few numbers. Then it counts this many times,
/// and at least as `least_decay` of the pair before. Where it is many, it counts as at least `trend` of what the two
/// pairs before lead one to expect.
inline constexpr double few_modes_margin = 2;
inline constexpr double least_decay = 0.1;
inline constexpr double trend = 0.5;

/// From this order on there are three pairs of degrees beside the constant, and so a trend.
inline constexpr int order_with_trend = 7;

/// The value that the first polynomials left out reach in a box's corners, for a unit mean square, is the larger of
/// `peak_of_few` order^(d / 2) and `peak_of_many` order^(d - 1 / 2): they add up at random or with one sign. What
/// the sweeps leave out is priced by the first alone, since its bounds are far from reached where it would add up.
inline constexpr double peak_of_few = 2;
inline constexpr double peak_of_many = 0.4;

/// Where the last coefficients show that they are few, the next may peak this many times higher than those do.
inline constexpr double peak_margin = 1.5;

/// Their slope is this times order^1.5 over the box's side.
inline constexpr double slope = 4;

}  // namespace tail

/// How costs of boxes add up in the norms that are no sum of squares.
namespace cost {

/// In the max norm few boxes' errors overlap, so they add as this power.
inline constexpr int power_in_max = 8;

/// A detail that is all in one corner costs this many times a tail of its norm, in h1; in max it is at least
/// `corner_in_max` plus half the order.
inline constexpr double corner_in_h1 = 3;
inline constexpr double corner_in_max = 4;

/// In the max norm a source's size is its highest box's root mean square times this.
inline constexpr double peak_over_mean = 8;

/// Errors in boxes' means reach far, so in the max norm this many times more of them overlap than the power assumes.
inline constexpr double overlap_of_moments = 3;

/// Details count as equal in pruning if one costs this part of the other.
inline constexpr double tie = 0.95;

}  // namespace cost

namespace order {

/// The fastest orders for Poisson, on sharp and on smooth sources, lie on about these lines in the number of digits.
inline constexpr std::array<double, 2> default_in_3d = {4, 1.6};
inline constexpr std::array<double, 2> default_under_3d = {5, 1.4};
inline constexpr int lowest_default = 6;
inline constexpr int highest_default = 22;

/// Under this line an order resolves a Gaussian only over a very wide band, and its top coefficients are far larger
/// than those that it lacks.
inline constexpr std::array<double, 2> adequate = {2, 0.9};
inline constexpr int lowest_adequate = 5;

/// An operator moves to a higher order once its budget is this many times tighter than its order is adequate for.
inline constexpr double leeway = 30;

/// A box is sampled for this many more degrees than it keeps: one pair to measure its error, and one to judge decay.
/// In 3D at an adequate order the corners of the cube of modes serve, and more samples would cost too much.
inline constexpr int oversampling = 4;

}  // namespace order

/// The adaptive loop.
namespace refinement {

/// A pass aims this far under the allowed error, which saves many passes that would each split a few boxes.
inline constexpr double aim = 0.85;

/// A smooth box that is improved ends far under the threshold. On the ladder and in a 3D result, a pass expects this
/// part of it, and is followed by a small one if that was too hopeful.
inline constexpr double cost_left = 0.4;

/// A box may be computed in single precision if that costs under this part of the pass's threshold.
inline constexpr double negligible = 0.3;

/// A pass gains at most this much, since the function's size, and so the allowed error, may not be known yet.
inline constexpr double most_gain_per_pass = 1e4;

/// Along a jump each level has several times as many boxes as the last, so passes there go a level at a time.
inline constexpr int most_rough_generations = 1;

/// A box is stagnant if its error at a point is over this part of its parent's; a cusp's falls to a half. A leaf
/// becomes at most this many such boxes in one pass, so that noise is noticed before it fills the memory.
inline constexpr double stagnant = 0.6;
inline constexpr int most_stagnant_boxes = 8;

/// A source is too rough for the fractional Laplacian once this many passes in a row have not halved its error. A tree
/// of `large_tree` families follows a surface, where each pass takes four times as long, and gets half as many.
inline constexpr int most_idle_passes = 4;
inline constexpr std::size_t large_tree = 1000;

}  // namespace refinement

/// The forecast of the memory that a tree will take along a jump, a kink or a thin layer.
namespace forecast {

/// It is made on a tree of at least this size whose error has fallen more slowly than `slow_power` of its growth. Along
/// a singular line that power is 1, and for a smooth function it is the order over the dimension.
inline constexpr double smallest_bytes = 4e6;
inline constexpr std::size_t smallest_tree = 100;
inline constexpr double slow_power = 1.5;

/// A front holds the leaves that cost at least this part of its witness, and must have more families than surround a
/// point.
inline constexpr double faintest_on_front = 0.01;
inline constexpr std::size_t smallest_front = 28;

/// The dimension of a front shows after this many levels. Around a point the number of boxes that share the error
/// doubles on under this part of the levels, and along a curve on over two thirds of them.
inline constexpr int fewest_levels = 2;
inline constexpr double doublings_at_a_point = 0.45;

/// The worst of a box's children costs up to this many times a typical one.
inline constexpr double worst_over_typical = 2;

/// A forecast errs on the low side, but its front holds some leaves that need less. One this far past the limit
/// refuses.
inline constexpr double hopeless_excess = 1.5;

}  // namespace forecast

/// The search for a callable's narrow peaks.
namespace peaks {

/// Points along the longest axis, in 1D, 2D and 3D. In 3D a Gaussian of 1/1000 of the box underflows just beyond the
/// farthest that it can be from them.
inline constexpr std::array<int, 3> scan = {4096, 128, 33};

/// A climb starts where the first step of the scan from an extremum makes this part of the fall over two.
inline constexpr double sudden = 0.6;

/// A climb ends where a step falls by under `flat` of the peak's height, which for a Gaussian makes its width
/// `width_over_step` steps. A pole is never flat, and gets `most_steps`.
inline constexpr double flat = 0.2;
inline constexpr double width_over_step = 2;
inline constexpr int most_steps = 40;

/// A peak that is this many steps of the scan wide shows in the tree's first samples.
inline constexpr double widest = 1;

}  // namespace peaks

/// The lower orders at which a box is sampled first.
namespace ladder {

/// As parts of the space's order. On the first, a child's nodes lie as close as its parent's did.
inline constexpr std::array<double, 2> rungs = {0.5, 0.75};
inline constexpr int lowest_order = 5;

/// A box stays on a lower rung if it costs under this part of the threshold: the budget is for those that cannot.
inline constexpr double margin = 0.9;

/// On a higher rung the error is expected to have fallen this many times as fast as the coefficients do, since the
/// decay of a smooth function's speeds up, and at least by `slowest_decay` for two degrees.
inline constexpr double hope = 2;
inline constexpr double slowest_decay = 0.7;

/// A box is split untried if even the top rung would leave this many times the threshold.
inline constexpr double hopeless = 200;

/// The same where a peak hides between the nodes, with no hope that the decay speeds up. This took the fewest samples.
inline constexpr double hopeless_if_hidden = 10;

/// If no child shows `explained` of its parent's error at a point, their nodes may have missed what the parent's saw.
/// They have if their polynomials are off there by `miss_at_nodes` times their own errors.
inline constexpr double explained = 0.3;
inline constexpr double miss_at_nodes = 2;

}  // namespace ladder

/// The test for values that are rounding noise.
namespace noise {

/// It is made on trees of this many families, and again whenever they have doubled, so it costs under 1% of the
/// samples.
inline constexpr std::size_t smallest_tree = 64;

/// This many leaves, spread evenly over the error, take it, and most must fail it.
inline constexpr int n_witnesses = 5;

/// A box this many levels above the depth limit is far too small for any wave, but still holds thousands of doubles.
inline constexpr int levels_above_limit = 12;

/// The steps of single precision are wider than that, and show this many levels below a leaf.
inline constexpr int levels_below_leaf = 8;

/// Noise keeps at least this part of its strength in a small box. Anything smooth loses all of it.
inline constexpr double persistence = 0.1;

/// Once noise or the rounding of coordinates is this part of the error, it is averaged out only if a tree of this size
/// will do, which takes a few seconds.
inline constexpr double most_of_the_error = 0.7;
inline constexpr double most_bytes_to_average = 5e8;

}  // namespace noise

/// What a box's samples may have missed.
namespace sampling {

/// A callable is first sampled on at least this many points along the longest axis, in 1D, 2D and 3D.
inline constexpr std::array<int, 3> first_resolution = {4096, 256, 24};

/// The Gauss rule takes degree p + k from degree p - k. For a sharp feature near a face the two are alike, so a tail
/// along one axis can come out this many times too small.
inline constexpr double aliasing_margin = 8;

/// The Gauss rule mistakes degree 2p for the mean. Decay is trusted for this part of the order, which is half of the
/// way there, since a narrow feature's slow decay can lie under a wide feature's fast one. A jump's is the slowest
/// already.
inline constexpr double trusted_decay = 0.25;
inline constexpr double trusted_rough_decay = 0.5;

/// In 3D only the modes that vary along one axis can be taken for the mean. They are few, and can be small by accident,
/// so they count as at least this over the order of the highest modes' norm: half of what an even spread gives them.
inline constexpr double least_on_axes = 0.7;

/// The Gauss rule folds what lies beyond its order back onto the coefficients, which at a kink makes the error up to
/// this much larger. The max norm's cost model allows for that already.
inline constexpr double folding = 2;

/// A jump's error in the mean is at least this times its tail over the order.
inline constexpr double rough_moment = 0.2;

/// Where the error in the mean is over this part of the tail, a random rule integrates better than the Gauss rule.
inline constexpr double slow_moment = 0.1;

/// Errors in the means are made random unless they cost under this part of the source's share even with one sign.
inline constexpr double biased = 0.5;

/// A spot check is a surprise if it misses by this many times the box's estimated error: inside the box, on a face
/// (times the order in 3D and its root elsewhere), and at a hint (times order^(d / 2)).
inline constexpr double slack_inside = 10;
inline constexpr double slack_on_face = 4;
inline constexpr double slack_at_hint = 2;

/// A miss under this part of the value is rounding.
inline constexpr double spot_noise = 1e-13;

/// The gap between a face and the nearest nodes is this over the order squared. Checks keep `inset` of that gap from
/// the face, where the source may jump at no cost.
inline constexpr double outer_gap = 1.5;
inline constexpr double inset = 0.01;

/// A hinted feature is taken to reach this many of its widths from its centre, and the nodes follow it once a width
/// holds `nodes_per_hint` of them.
inline constexpr double hint_reach = 4;
inline constexpr double nodes_per_hint = 2;

/// If a box's polynomials miss more than this part of a Gaussian's square, their tail does not show how much.
inline constexpr double hidden_from = 1e-3;

}  // namespace sampling

/// The error of a value at a point.
namespace pointwise {

// With these, the estimates cover over 99.5% of errors at points, and those at nuclei among them.

/// A box's error at a point, over its root mean square there.
inline constexpr double local = 4;

/// An error is taken to be all in one spot of its box, and not spread over it, as the box's coefficients go from
/// falling by the first of these over two degrees to falling by the second. A cusp in 3D gives 0.5.
inline constexpr double spread_decay = 0.1;
inline constexpr double spot_decay = 0.4;

/// Above a spot, each level's detail is up to this many times the error below it.
inline constexpr double growth = 5;

/// Errors that reach far, at a point: over their root mean square, and over their relative size times the function's.
inline constexpr double distant = 2;

}  // namespace pointwise

}  // namespace greenleaf::internal::tuning
