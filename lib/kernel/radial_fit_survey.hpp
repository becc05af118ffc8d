#pragma once

#include <functional>
#include <vector>

#include "layers.hpp"

namespace greenleaf::internal::kernel {

/// A node of a quadrature rule over a ball.
struct RadialSample {
    double radius = 0;
    double volume = 0;
    double value = 0;
};

/// The space between two radii.
struct RadialShell {
    double inner = 0;
    double outer = 0;
    std::vector<RadialSample> samples{};
    double integral = 0;   ///< Of the kernel.
    double mass = 0;       ///< Of its absolute value.
    double reference = 0;  ///< The mass against which errors here count: about that of the ball inside the shell.
};

/// A kernel on every scale, sampled far more densely than any fit that is checked against it.
struct RadialSurvey {
    /// The arguments are those of `fit_radial`, and so are the exceptions.
    RadialSurvey(const std::function<double(double)>& profile, int dimension, double finest, double reach,
                 double precision);

    std::vector<RadialShell> shells;  ///< From the inside out.
    double core_integral = 0;         ///< Inside the first shell, by extrapolation.
    double core_error = 0;            ///< The error estimate of that.
    double mass = 0;
    double narrowest = 0;  ///< Inside this radius a point mass can stand for the kernel.
    double extent = 0;     ///< Outside this one the kernel is negligible, or out of reach.
};

/// The kernel on `n_nodes` Gauss nodes in log r. The mass is not finite if a value is not.
RadialShell sample_shell(const std::function<double(double)>& profile, int dimension, double inner, double outer,
                         int n_nodes);

/// Throws `InputError` if a value in `shell` is not finite.
void require_finite(const RadialShell& shell);

}  // namespace greenleaf::internal::kernel
