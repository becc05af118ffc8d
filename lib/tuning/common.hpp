#pragma once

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

}  // namespace greenleaf::internal::tuning
