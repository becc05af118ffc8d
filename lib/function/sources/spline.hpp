#pragma once

#include <array>
#include <cstddef>
#include <functional>
#include <span>
#include <vector>

#include "function/uniform_grid.hpp"
#include "tasks/context.hpp"

namespace greenleaf::internal::function {

inline constexpr int spline_degree = 7;

/// The number of B-splines that meet on one knot span.
inline constexpr std::size_t spline_support = spline_degree + 1;

/// The B-splines beyond each end of an axis, which carry the spline one knot span past the outer samples.
inline constexpr std::size_t spline_margin = spline_support / 2;

/// The roots inside the unit circle of the polynomial whose coefficients are the B-spline's values at the integers.
inline constexpr std::array<double, 3> spline_poles{-0.53528043079643816554, -0.12255461519232669052,
                                                    -0.0091486948096082769286};

/// The conditions at an end change the spline of a unit sample n steps away by under this times the nth power of the
/// first pole, in the root of the squares' integral over the steps.
inline constexpr double spline_end_gain = 4;

/// The factor that the B-spline's values at the integers give a wave of `phase` radians to a step.
double sampled_b_spline(double phase);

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

/// How the samples' power is spread over the discrete waves along one axis.
struct LineSpectrum {
    std::vector<double> powers;  ///< Entry n is for n waves to the `period`.
    std::size_t period;
    double step;

    /// The sum of the powers, each times `weight` of its phase.
    [[nodiscard]] double weighted(const std::function<double(double)>& weight) const;
};

/// The same estimate for periodic samples, from their spectrum along each axis.
double interpolation_error(std::span<const LineSpectrum> spectra, double* flatness);

}  // namespace greenleaf::internal::function
