#pragma once

namespace greenleaf::internal::tuning {

/// Over an interval of this width, a function such as exp or sin is close to a polynomial of low degree.
inline constexpr double smooth_width = 2;

/// The samples of any box are trusted to show the range of a polynomial up to this degree.
inline constexpr double low_degree = 4;

/// The largest ratio of scales that the bounds of a formula look for. A peak that may hide at a pole or at 0/0, as in
/// sin(1e6 x)/x, is assumed to be this much higher than the samples, which covers a fourth power on a scale of 1e-10 of
/// the box. An offset that is smaller than a term by more than this is taken for a guard against division by zero.
inline constexpr double max_contrast = 1e40;

/// A job's numerical gradient is compared with that of a result this many times more accurate. Its error then falls
/// at least by the cube root of this, as it does beside a corner where the result goes as the distance to the power
/// 3/2.
inline constexpr double gradient_refinement = 50;

/// Whether the decay of coefficients is trusted less in a box where a formula has a kink. On a line that costs a few
/// boxes around a point, but in more dimensions it would cost a whole curve or surface of them. `dimension` is that of
/// the grid of samples, since a source does not know its space.
inline bool counts_kinks_as_sharp(int dimension) {
    return dimension == 1;
}

}  // namespace greenleaf::internal::tuning
