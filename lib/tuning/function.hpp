#pragma once

#include <array>
#include <cstddef>

#include "tuning/common.hpp"

namespace greenleaf::internal::tuning {

namespace share {

/// The fraction of a projection's allowed error that its leaves get. Pruning gets the rest, up to what they leave.
inline constexpr double projection = 0.6;
inline constexpr double pruning = 1 - projection;

}  // namespace share

namespace judge {

/// An estimate of over this many times its measured part, for each dimension, can be ten times the true error. In lower
/// dimensions it rests on fewer numbers, and a second try is cheaper.
inline constexpr double most_over_measured = 2.5;

/// An operator's estimate in `l2` stays under ten times its error, however little was measured, once the dimension and
/// the number of scales of its leaves add up to this.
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

/// A tree is tested for noise, and its memory is forecast, once it has this many families and for the latter this many
/// bytes. From there on the tests cost under 1% of the samples.
inline constexpr std::size_t smallest_tested_tree = 80;
inline constexpr double smallest_tested_bytes = 4e6;

/// The majority of this many leaves, spread evenly over the error, decides those tests.
inline constexpr int n_tested_leaves = 5;

/// Noise is looked for this many levels below a leaf, where the steps of single precision show, and as far above the
/// depth limit, where a box still holds thousands of doubles.
inline constexpr int levels_to_noise = 10;

/// More leaves average out noise, but only as the root of their number. A tree of this many bytes takes a few seconds.
inline constexpr double most_bytes_to_average = 5e8;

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

// LEGACY
namespace cost {
inline constexpr double overlap_of_moments = 3;
}
namespace order {
inline constexpr double leeway = 30;
}
namespace order {
inline constexpr int lowest_default = 6;
}
namespace pointwise {
inline constexpr double local = 4;
}
namespace refinement {
inline constexpr double aim = 0.85;
}
namespace refinement {
inline constexpr std::size_t large_tree = 1000;
}
namespace refinement {
inline constexpr int most_idle_passes = 4;
}
namespace rounding {
inline constexpr double least_budget = 0.5;
}
namespace rounding {
inline constexpr double noise_margin = 20;
}
namespace rounding {
inline constexpr double operator_ulps = 2;
}
namespace rounding {
inline constexpr int smooth_order = 4;
}
namespace sampling {
inline constexpr double biased = 0.5;
}
namespace share {
inline constexpr double at_every_point = 0.5;
}
namespace share {
inline constexpr double before_conversion = 0.4;
}
namespace share {
inline constexpr double conversion = 0.8;
}
namespace share {
inline constexpr double kernel = 0.2;
}
namespace share {
inline constexpr double laplacian = 0.8;
}
namespace share {
inline constexpr double passed_over = 0.15;
}
namespace share {
inline constexpr double pruning_of_result = 0.2;
}
namespace share {
inline constexpr double result = 0.6;
}
namespace share {
inline constexpr double source = 0.5;
}
namespace share {
inline constexpr double sweeps = 0.25;
}
namespace share {
inline constexpr double under_laplacian = 0.6;
}
namespace share {
inline constexpr double where_bounds_are_loose = 1.4;
}
namespace tail {
inline constexpr double least_ratio_of_result = 0.2;
}
namespace tail {
inline constexpr double peak_of_few = 2;
}
namespace verdict {
inline constexpr double least_progress = 0.9;
}
namespace verdict {
inline constexpr double retry = 0.8;
}
namespace verdict {
inline constexpr double telling_cut = 0.3;
}
namespace verdict {
inline constexpr std::array<int, 3> trusted_scales = {99, 3, 2};
}
namespace verdict {
inline constexpr double visible = 2;
}
namespace verdict {
inline constexpr double zero = 1e-13;
}

}  // namespace greenleaf::internal::tuning
