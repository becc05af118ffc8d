#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "function/space.hpp"
#include "kernel/radial_kernel.hpp"

namespace greenleaf::internal::kernel {

/// How often a kernel is differentiated along each axis; at most twice in all.
using Derivatives = std::array<int, 3>;

inline int total_of(const Derivatives& derivatives) {
    return derivatives[0] + derivatives[1] + derivatives[2];
}

/// One scalar convolution: output += derivatives of the kernel on input, with lengths in units of the longest side.
struct Coupling {
    int output = 0;
    int input = 0;
    Derivatives derivatives{};
};

/// The largest relative error of a fit between two radii, in the user's units.
struct Decade {
    double from;
    double to;
    double error;
};

/// Every operator as derivatives of one radial kernel. All couplings have as many derivatives.
struct OperatorForm {
    RadialKernel kernel;
    std::vector<Coupling> couplings{Coupling{}};
    int n_inputs = 1;
    int n_outputs = 1;
    double factor = 1;              ///< On every coupling.
    double identity = 0;            ///< This multiple of each input is added to its output.
    bool after_laplacian = false;   ///< The kernel acts on minus the source's Laplacian.
    bool removes_mean = false;      ///< The walls keep a constant, on which the kernel has no inverse.
    bool smooths = false;           ///< The kernel's first derivatives are bounded operators too.
    std::string description{};      ///< Of the radial kernel.
    std::vector<Decade> decades{};  ///< For a fitted kernel, whose profile is not kept.
    double fitted_to = 0;           ///< The tolerance that the kernel was fitted for, or 0 if it needed no fit.
    std::optional<double> mu{};     ///< If the operator is `scale` times the inverse of -Laplacian + mu^2.
    double scale = 1;
};

/// `factor` times (-Laplacian + mu^2)^-alpha.
OperatorForm power_form(const Geometry& geometry, double factor, double alpha, double mu, std::string description);

/// The same for alpha = 1, which alone takes values on walls.
OperatorForm screened_form(const Geometry& geometry, double scale, double mu, std::string description);

/// `scale` times r^-exponent, which is a multiple of (-Laplacian)^-alpha.
OperatorForm inverse_power_form(const Geometry& geometry, double scale, double exponent);

/// The sum of scale * weights[m] * exp(-exponents[m] r^2), in the engine's units.
Mixture mixture_of(const Geometry& geometry, double scale, const std::vector<double>& weights,
                   const std::vector<double>& exponents);

/// Throws `InputError` if (-Laplacian)^-alpha does not decay along the free axes. Only Poisson has a convention for
/// that.
void require_convergence(const Geometry& geometry, double alpha, std::string_view name, const std::string& accepted);
void require_no_mirrors(const Geometry& geometry, std::string_view kind);

double diagonal_of(const Geometry& geometry);

/// The gradient of a scalar operator that smooths.
OperatorForm gradient_of(OperatorForm form, const Geometry& geometry);

/// The same operator, differentiated twice along `axis`. `form` must smooth by two derivatives, and have none yet.
OperatorForm second_derivative_of(OperatorForm form, const Geometry& geometry, int axis);

/// Compares `fit` with `exact` in each decade of distance from 1e-9 of the box's diagonal up, relative to the largest
/// size of r^dimension times the kernel up to there. Both take and give the engine's units.
std::vector<Decade> compare_by_decade(const Geometry& geometry, const Mixture& fit,
                                      const std::function<double(double)>& exact);

}  // namespace greenleaf::internal::kernel
