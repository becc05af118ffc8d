#pragma once

// The numbers that steer the error control, the speed and the reading of files. After changing one, run
// tools/calibrate and tools/bench. Those that depend on the dimension, the norm or the order are applied by
// error_policy.hpp. Limits, constants of mathematics or physics, and numbers that serve one routine stand beside their
// code.

#include <array>
#include <cstddef>
#include <numbers>

namespace greenleaf::internal::tuning {

// These general numbers serve wherever a rule needs only a sense of scale.

/// The safety factor on an error that is extrapolated from a few numbers, or on a threshold that such an error meets.
inline constexpr double safety = 2;

/// The smaller safety factor on an error that is mostly measured. It doubles that error's square.
inline constexpr double margin = std::numbers::sqrt2;

/// An iteration aims at this fraction of its target, which saves a last step that would gain very little. A step that
/// does not reduce the error by this factor has made no progress.
inline constexpr double aim = 0.85;

/// An error of this fraction of another adds under 5% to it in a sum of squares.
inline constexpr double minor = 0.3;

/// An error of this fraction of another is an order of magnitude smaller, and adds little even with the same sign.
inline constexpr double negligible = 0.1;

/// A value under this fraction of the terms that it is summed from is rounding noise: 450 units in the last place.
inline constexpr double noise_floor = 1e-13;

/// Shares of the allowed error. The errors of an application's stages are independent, so theirs add as squares.
namespace share {

/// The share for the leaves of a projection, and in an application for those of the source and of the result. A digit
/// of these costs the most time, so they get the most. Pruning gets the rest, up to what they leave.
inline constexpr double leaves = 0.6;
inline constexpr double pruning = 1 - leaves;

/// The share for the details that an application drops from its source, and in L2 from its result. They are measured
/// and not estimated, so they are really spent, and dropping more would save little time.
inline constexpr double details = 0.2;

/// The share for the homes, for compression and for skipping in L2 in 3D. Their bounds overestimate most there, and
/// this saves 7% of the time over the `minor` share that they get elsewhere.
inline constexpr double loose_bounds = 0.35;

}  // namespace share

/// Amounts of memory, which stand for the time that it takes to fill them with a tree.
namespace bytes {

/// From this size on, testing a tree for noise or for a jump costs under 1% of its samples.
inline constexpr double tested = 4e6;

/// This takes about half a second, which is what a result spends on a place that it has given up.
inline constexpr double costly = 5e7;

/// This takes a few seconds, which is what is spent on averaging out noise, or on showing that a component is zero.
inline constexpr double affordable = 5e8;

}  // namespace bytes

namespace judge {

/// An estimate of over this many times its measured part, for each dimension, can be ten times the true error. In lower
/// dimensions it rests on fewer numbers, and a second try is cheaper.
inline constexpr double most_over_measured = 2.5;

/// An operator's estimate in `l2` needs less that is measured once the dimension and the number of scales of its leaves
/// add up to this.
inline constexpr int sharp_scales = 5;

}  // namespace judge

namespace rounding {

/// The rounding error of a projection's values and transforms, in units of the last place of its norm.
inline constexpr double ulps = 4;

}  // namespace rounding

/// How a box's highest coefficients are extrapolated to those that it lacks.
namespace tail {

/// However fast a source's coefficients decay, the next are taken to be this fraction of the last, since a small, sharp
/// feature may lie under a large, smooth one.
inline constexpr double least_ratio_of_source = 0.3;

/// Omitted modes of one sign reach this times order^(d - 1/2) in a corner, for a unit mean square. The Cauchy-Schwarz
/// bound is 2 in 2D and 1.4 in 3D, and the tails of cusps reach a quarter of it.
inline constexpr double coherent_peak = 0.4;

/// Coefficients that fall by no more than this over two degrees show an error that is all in one spot of its box. A
/// cusp in 3D gives 0.5.
inline constexpr double decay_of_a_spot = 0.4;

/// Above such a spot, each level's detail is up to this many times the error below it.
inline constexpr double growth_above_a_spot = 5;

}  // namespace tail

namespace cost {

/// In the `max` norm few boxes' errors overlap, so they add as this power. Unlike the maximum, it lets many boxes
/// count.
inline constexpr int power_in_max = 8;

/// In the `max` norm a source's size is about this many times its highest box's root mean square.
inline constexpr double peak_over_mean = 8;

}  // namespace cost

/// Saved functions have these orders, and combine only with functions of the same one, so they must not change.
namespace order {

/// The fastest orders for Poisson's operator lie on these lines in the number of digits, and within this range.
inline constexpr std::array<double, 2> line_in_3d = {4, 1.6};
inline constexpr std::array<double, 2> line_under_3d = {5, 1.4};
inline constexpr std::array<int, 2> range = {6, 22};

}  // namespace order

/// The adaptive loop.
namespace refinement {

/// A smooth box that is refined ends far under the threshold. Where boxes are costly, a pass expects this fraction of
/// it, and a small pass follows if that was too little.
inline constexpr double cost_left = 0.4;

/// One step reduces an error by at most this factor, since the function's size may not be known yet.
inline constexpr double most_gain = 1e4;

/// A tree is tested for noise, and its memory is forecast, once it has this many families. Fewer are often all near one
/// feature.
inline constexpr std::size_t smallest_tested_tree = 80;

/// The majority of this many leaves, spread evenly over the error, decides those tests.
inline constexpr int n_tested_leaves = 5;

/// Around a point, the boxes that share an error double on under this fraction of the levels. Along an edge that ends
/// in a corner they do so on just under half.
inline constexpr double doublings_at_a_point = 0.45;

/// Noise is looked for this many levels below a leaf, where the steps of single precision show, and as far above the
/// depth limit, where a box still holds thousands of doubles.
inline constexpr int levels_to_noise = 10;

/// A box is split without a try at a higher order if even the highest would leave this many times the threshold. This
/// value takes the fewest samples on Gaussians of many widths.
inline constexpr double hopeless_excess = 200;

}  // namespace refinement

/// What a box's samples may have missed.
namespace sampling {

/// A callable is first sampled on at least this many points along the longest axis, in 1D, 2D and 3D. That takes about
/// a millisecond.
inline constexpr std::array<int, 3> first_resolution = {4096, 256, 24};

/// The points of the scan for its peaks, likewise. In 3D a Gaussian of 1/1000 of the box underflows just beyond the
/// farthest that it can be from them.
inline constexpr std::array<int, 3> scan_resolution = {4096, 128, 33};

/// A Gauss rule of p points aliases degree p + k onto degree p - k. For a sharp feature near a face the two nearly
/// cancel, so a tail along one axis can come out this many times too small.
inline constexpr double aliasing_margin = 8;

/// The Gauss rule's error in the mean of a jump is at least this times the jump's tail over the order.
inline constexpr double mean_error_of_jump = 0.2;

/// A value on a face may miss by this many times what the box's estimated error explains before it counts as a feature.
inline constexpr double slack_on_faces = 4;

/// A hinted feature is taken to reach this many of its widths from its centre, where a Gaussian has fallen to 1e-7.
inline constexpr double hint_reach = 4;

/// If a box's polynomials miss more than this fraction of a Gaussian's square, their tail does not show how much.
inline constexpr double hidden_from = 1e-3;

/// A task takes at least this many samples or values, which is some 20 microseconds for a callable of ordinary cost.
inline constexpr std::size_t points_per_task = 400;

/// An interpreter's cost for a call vanishes beside this many points, whose arrays still fit in the cache.
inline constexpr std::size_t points_per_batch = 12000;

}  // namespace sampling

/// An application of an operator.
namespace stages {

/// A pilot run may err by this part of the size that it expects. The norm that it measures is far closer than that,
/// since the error is mostly orthogonal to the result.
inline constexpr double pilot_error = 0.15;

/// A step that should succeed at once is given up after this many failures in a row: a pilot run, a pass on a source
/// that may be too rough, or a smoother copy of that source.
inline constexpr int most_failures = 4;

/// A term's layer at a jump or a wall is followed down to this many times under what the coefficients show. Beyond
/// that, refinement would follow the source's own steps between leaves, which are within the tolerance.
inline constexpr double thinnest_layer = 1e3;

/// The second derivatives of Poisson's kernel turn those steps into spikes, which are this many times as high.
inline constexpr double spike_factor = 4;

/// Errors in the means of boxes reach far, so that at one point this many times more of them overlap than the cost
/// model of the max norm assumes.
inline constexpr double overlap_of_moments = 3;

/// In a skewed cell, the source of the fractional Laplacian is held at an order this much above that of the sweeps, so
/// that splitting a leaf of its windowed copy still uncovers more of it.
inline constexpr int spare_order = 6;

}  // namespace stages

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

}  // namespace singular

/// The errors that an operator's input brings with it.
namespace inputs {

/// A source's tail beyond a wall falls at least this many times by e across the domain, as 1/r² does from the middle.
inline constexpr double slowest_decay = 4;

/// A product's estimate leaves out its factors' errors, which for a derivative are up to this many times as large.
inline constexpr double over_estimate = 100;

/// A job's numerical gradient is compared with that of a result this many times more accurate. Its error then falls
/// at least by the cube root of this, as it does beside a corner where the result goes as the distance to the power
/// 3/2.
inline constexpr double gradient_refinement = 50;

}  // namespace inputs

/// The numbers that decide on which level each term is applied, and what the sweeps leave out. They are not sharp:
/// raising any one threshold by half changes the time by about 2%.
namespace sweeps {

/// The bounds on skipping and compression are for the worst input. The ledger books this fraction of them, which
/// covers the true errors of the calibration's sharp, smooth and discontinuous sources.
inline constexpr double attained = 0.3;

/// A level has about this many home terms, and its compressed rule one term for each digit. The contractions that they
/// skip add up with one sign, so they divide that error among them.
inline constexpr double n_home_terms = 3;

/// Thresholds for corrections are this many times as high as the others. Most of what a detail adds to a small box is
/// lost when that box is projected on its coarser leaf.
inline constexpr double correction_slack = 10;

/// The width of the narrowest Gaussian that a box resolves, in units of its side over the order. A narrower term is
/// cheaper among the narrow terms than at home, and its matrices are close to polynomials in its width.
inline constexpr double resolution = 1.5;

/// A compressed rule is tested on this many waves, half an octave apart, from the fastest that a box resolves down.
inline constexpr int n_test_waves = 6;

/// The rounding error of a term that is wider than the domain is proportional to the source's modes under this degree.
inline constexpr int smooth_order = 4;

/// A result's first omitted coefficients are taken to be at least this fraction of its last ones. That is less than for
/// a source, whose small features the result's tree has already.
inline constexpr double least_decay = 0.2;

/// An error that stops falling within this factor of a known floor is attributed to it, and refinement ends.
inline constexpr double stall_margin = 20;

/// With fewer modes than this, a block's arithmetic costs less than choosing a lower order or precision for it, or than
/// scheduling a task.
inline constexpr std::size_t large_block = 100;

/// The side of a square tile, in families. Larger tiles repeat less of their halo, but outgrow the cache and leave
/// fewer tasks. Other shapes gain under 2%.
inline constexpr int tile_side = 8;

/// A task of a cut tile sweeps up to this many entries. That takes some 20 microseconds, well over its scheduling.
inline constexpr std::size_t entries_per_task = 3200;

}  // namespace sweeps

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

}  // namespace states

/// Pointwise maps, whose boxes are not refined below the noise that they inherit from their arguments.
namespace maps {

/// Within `free_levels` of the arguments' leaves, noise stops refinement only if it is `large_noise` times the allowed
/// error. That many levels resolve a smooth map, although an argument's error at a point can be ten times the
/// tolerance.
inline constexpr int free_levels = 2;
inline constexpr double large_noise = 100;

}  // namespace maps

/// What the samples on a grid reveal about the function behind them. These numbers decide warnings, and the estimate
/// of a potential from a coarse cube, but no function's values.
namespace grids {

/// The interpolation error for each unit of the spline coefficients' 16th differences, which show what lies near the
/// Nyquist frequency, and of their 6th differences at an end. Both are fitted to the true errors of Gaussians, cusps
/// and truncated Gaussians on 6 to 192 samples.
inline constexpr double rough_error = 3e-7;
inline constexpr double end_error = 0.005;

/// The aliased fraction of the error is (flatness / `flatness_of_cusp`)^`aliasing_power`. That is fitted to the
/// potentials of cusps, whose error is all aliased, and of Gaussians, whose error hardly is.
inline constexpr double flatness_of_cusp = 0.9;
inline constexpr int aliasing_power = 6;

/// Samples on a grid's faces suggest a crystal if they exceed `large_on_faces` of the typical sample; a molecule in a
/// tight box has a twentieth. A grid that starts at the origin comes from a periodic program, so there
/// `small_on_faces` suffices.
inline constexpr double large_on_faces = 0.25;
inline constexpr double small_on_faces = 0.02;

/// A crystal's samples may be this many times rougher across the faces than beside them. Where they are large, a barely
/// resolved atom on the face gives about 4 and a kink 20 or more. Where they are small, overlapping tails give under 2.
inline constexpr double rougher_if_large = 8;
inline constexpr double rougher_if_small = 2.5;

/// The precision of a plan's tables, as a fraction of the tolerance. The bound on what their errors do at a point
/// grows as the root of the number of samples, and each digit costs only a few more terms.
inline constexpr double table_precision = 1e-5;

}  // namespace grids

namespace molecule {

/// The fraction of the tolerance under which a Gaussian is dropped from a box, or a tail from the domain. Such losses
/// are not in the ledger, there are many of them, and in the max norm they peak together.
inline constexpr double screening = 1e-3;

/// The fraction of the tolerance at which a box's density matrix is truncated. It is one loss, not a sum of many,
/// so it can exceed `screening`, which would make benzene's potential 4% slower.
inline constexpr double rank_share = 1e-2;

/// The tolerance where the input itself is far less accurate: a minimal basis for starting orbitals, or, in hartree,
/// a grid that is too coarse for the cores but still good outside the molecule.
inline constexpr double rough_tolerance = 1e-3;

/// The electrons that a grid misses are put back as Gaussians of this exponent, a compromise between cores and tails.
inline constexpr double missed_exponent = 2;

/// A nucleus within this fraction of the box's side from a middle plane straddles it on the ten levels of its core.
inline constexpr double on_plane = 1e-3;

}  // namespace molecule

/// The bounds of a formula.
namespace formulas {

/// Over an interval of this width, a function such as exp or sin is close to a polynomial of low degree.
inline constexpr double smooth_width = 2;

/// The samples of any box are trusted to show the range of a polynomial up to this degree.
inline constexpr double low_degree = 4;

/// The largest ratio of scales that the bounds of a formula look for. A peak that may hide at a pole or at 0/0, as in
/// sin(1e6 x)/x, is assumed to be this much higher than the samples, which covers a fourth power on a scale of 1e-10 of
/// the box. An offset that is smaller than a term by more than this is taken for a guard against division by zero.
inline constexpr double max_contrast = 1e40;

}  // namespace formulas

/// All but the first of these decide what a file means where the file does not say.
namespace formats {

/// Files are read, parsed and written in pieces of about this size. A piece takes a few milliseconds, which hides the
/// cost of a task or a system call, and fits in the cache.
inline constexpr std::size_t bytes_per_piece = 1 << 20;

/// Counts of electrons that differ by less than this are equal, because occupations may have only two decimals.
inline constexpr double same_count = 0.02;

/// Programs print at least three decimals. A larger difference is real, and a number with fewer was typed and is exact.
inline constexpr double coarsest_rounding = 1e-3;

/// A converged calculation leaves about this relative noise in its orbitals and densities, whatever digits it prints.
inline constexpr double calculation_noise = 1e-6;

/// Rounding the orbitals' coefficients changes an overlap by up to about this many units of their last digit.
inline constexpr double overlap_per_digit = 3;

/// Large coefficients can magnify the effect of rounding on an overlap by up to this factor, and chance can reduce it
/// as much. An overlap's error outside that range has another cause.
inline constexpr double rounding_spread = 300;

/// A Molden file's dialect is chosen on this many orbitals, because checking all takes cubic time for each dialect.
inline constexpr std::size_t n_trial_orbitals = 64;

/// No other dialect is tried once the overlaps are this exact, which halves the time to read most files.
inline constexpr double exact_overlap = 1e-9;

/// In hartree. Even a cation's first empty orbital lies below this energy, and an anion's last full one above it.
inline constexpr double cation_binding = -0.15;

/// In a vacuum the density is under this fraction of that on the densest plane.
inline constexpr double vacuum_density = 1e-2;

/// In bohr. A narrower region of low density is a gap between the layers of a solid, and not a vacuum.
inline constexpr double narrowest_vacuum = 4;

}  // namespace formats

}  // namespace greenleaf::internal::tuning
