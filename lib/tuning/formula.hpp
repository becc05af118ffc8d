#pragma once

#include <array>
#include <cstddef>

namespace greenleaf::internal::tuning {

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

}  // namespace greenleaf::internal::tuning
