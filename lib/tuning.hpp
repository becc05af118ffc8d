#pragma once

// Every tuned number of the error control, with its reason. docs/method.md has the formulas in which they stand. After
// changing one, run tools/calibrate, which shows what it did to the errors, and tools/bench, which shows what it costs.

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

/// The bounds of a formula over a box.
namespace bounds {

/// A bound may pass its samples by this many times their range without alarm. A peak that is seen at a quarter of
/// its height spoils the polynomial fit anyway, and a resolved function stays well inside this.
inline constexpr double slack = 3;

/// Over this much of its argument, a function such as exp or sin is close to a polynomial of low degree.
inline constexpr double gentle_width = 2;

/// Where a pole or 0/0 meets a scale that the samples miss, as in sin(1e6 x)/x, there may be a peak of any height. So
/// it is overstated until the box shows that scale. This is enough for a fourth power on a scale of 1e-7 of the box.
inline constexpr double overstatement = 1e30;

/// A quartic that is least in the middle of the grid rises by this many times the margin's part beyond the grid.
inline constexpr double overhang_per_margin = 8;

}  // namespace bounds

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

/// Sets of functions.
namespace sets {

/// A source's tail is orthogonal to the polynomials, so it meets only the fast part of a product of two functions.
/// With this part of it counted, integrals over poles and cusps stayed under a tenth of their allowed error.
inline constexpr double felt_tail = 0.1;

/// Orthonormalising magnifies errors by one over the root of the overlap's least eigenvalue over its largest.
inline constexpr double least_independence = 1e-12;

/// Added to the cosines between an accelerator's residuals. It keeps its factors under about a thousand.
inline constexpr double ridge = 1e-7;

}  // namespace sets

/// Gaussian basis sets. What they leave out is not booked, so each part of the tolerance here is far under 1.
namespace molecule {

/// A term is left out of a box under this part of the tolerance. Many are, and in the max norm they peak together.
inline constexpr double term_share = 1e-3;

/// The orbitals that a box leaves out hold at most this part of the tolerance of its density.
inline constexpr double rank_share = 1e-2;

/// An electron is taken to be spread over at least this many cubic bohr, since a tiny box holds only a part of it.
inline constexpr double least_volume = 100;

/// The electrons beyond the chosen box are this part of the tolerance.
inline constexpr double outside_share = 1e-3;

/// The samples see a third or more of the peak of exp(-a r²) once a box's side times the root of a is
/// under this for each node.
inline constexpr double resolved_side = 0.75;

/// The overlaps of a file's orbitals may miss the identity by this. Six decimals give 1e-5, and a wrong dialect 1e-3
/// or more, unless the functions that it gets wrong hardly count.
inline constexpr double orthonormal = 2e-4;

/// In bohr. An orbital that is bound by 0.2 hartree or more has under 1e-10 of its weight beyond it.
inline constexpr double orbital_reach = 20;

/// The error of starting orbitals is that of their small basis, so their integrals need few digits.
inline constexpr double guess_tolerance = 1e-3;

/// Of an electrostatic potential's tolerance. The rest is for the digits of a cube file.
inline constexpr double potential_share = 0.95;

/// The electrons' potential at a nucleus is under this times Z^(4/3), as Thomas and Fermi found for heavy atoms.
inline constexpr double potential_at_nucleus = 1.8;

}  // namespace molecule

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
