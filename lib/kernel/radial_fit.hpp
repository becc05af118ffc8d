#pragma once

#include <functional>
#include <vector>

#include "layers.hpp"

namespace greenleaf::internal::kernel {

/// sum of weights[m] * exp(-exponents[m] r^2), plus `point_mass` times the delta function.
struct RadialFit {
    std::vector<double> weights;
    std::vector<double> exponents;
    double point_mass = 0;  ///< The integral of a singular kernel's core, which is narrower than every term.
    double error = 0;       ///< The integral over r < reach of |fit - kernel|, verified away from the fitted points.
    double mass = 0;        ///< The integral over r < reach of |kernel|.
};

/// Fits `profile` on the ball of radius `reach` in `dimension` dimensions. For every radius R from `finest` to
/// `reach`, the error's integral over the ball R is at most `precision` times that of |kernel|, and the fit gets
/// closer than that where it cheaply can. If `reach` is infinite the kernel must have a finite integral.
/// Where the kernel's mean size is greater over a larger ball, as that of r^2 is, the greater mean counts. With a
/// point mass, the error inside `finest` has no integral, and counts by its first moment, in units of `finest`.
/// The terms' absolute values add up to at most 1000 times the kernel's in the same sense, and the exponents ascend.
/// Throws `ToleranceError` with the error reached and its radius, or `InputError` if the kernel is not finite or not
/// integrable.
RadialFit fit_radial(const std::function<double(double)>& profile, int dimension, double finest, double reach,
                     double precision);

}  // namespace greenleaf::internal::kernel
