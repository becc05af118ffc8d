#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include "function/uniform_grid.hpp"
#include "tasks/context.hpp"

namespace greenleaf::internal::function {

inline constexpr int spline_degree = 7;

/// The number of B-splines that meet on one knot span.
inline constexpr std::size_t spline_support = spline_degree + 1;

/// The B-splines beyond each end of an axis, which carry the spline one knot span past the outer samples.
inline constexpr std::size_t spline_margin = spline_support / 2;

/// How far apart in memory the neighbours along each axis of an array are.
inline Counts strides_of(const Counts& shape) {
    return {shape[1] * shape[2], shape[2], 1};
}

/// The B-splines of a knot span at `t`, which runs from 0 to 1 across it.
std::array<double, spline_support> b_splines(double t);

enum class SplineEnds {
    periodic,
    at_samples,     ///< The spline is used up to the outer samples.
    beyond_samples  ///< It is used half a step further, where it is less accurate.
};

/// A tensor product of uniform B-splines. On the knot span that begins at sample j >= -1 of an axis, `b_splines` go
/// with the coefficients from j + 1 on.
struct Spline {
    Counts shape{1, 1, 1};  ///< Along each axis of the space, the number of samples plus two margins.
    std::vector<double> coefficients;
};

struct SplineData {
    int dimension = 0;
    Counts counts{1, 1, 1};
    std::array<SplineEnds, 3> ends{};
    SharedArray values;
};

/// The spline through the samples. Its error falls as step^8, and as step^6 next to an end that is not periodic.
Spline fit_spline(const SplineData& data, Context& context);

/// An estimate, good to a factor of about 5, of the relative L2 error against the function that was sampled.
/// A cusp midway between samples looks smooth, and its error can be 20 times the estimate.
/// `flatness` receives a measure of how flat the samples' spectrum is at the Nyquist frequency. It is about 0.9 for a
/// cusp, and under 0.6 for a Gaussian that the grid resolves.
double interpolation_error(const SplineData& data, Context& context, double* flatness = nullptr);

}  // namespace greenleaf::internal::function
