#pragma once

#include <array>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "function/space.hpp"
#include "kernel/outgoing_kernel.hpp"
#include "kernel/radial_kernel.hpp"

namespace greenleaf::internal::kernel {

/// How often a kernel is differentiated along each axis; at most twice in all.
using Derivatives = std::array<int, 3>;

inline int total_of(const Derivatives& derivatives) {
    return derivatives[0] + derivatives[1] + derivatives[2];
}

/// One scalar convolution, which adds these derivatives of the kernel on the component `input` to `output`.
struct Coupling {
    int output = 0;
    int input = 0;
    Derivatives derivatives{};
    double factor = 1;

    friend bool operator==(const Coupling&, const Coupling&) = default;
};

/// The largest relative error of a fit between two radii, in the user's units.
struct Decade {
    double from;
    double to;
    double error;
};

/// An operator as the engine applies it: derivatives of one radial kernel, plus a multiple of the identity.
struct OperatorForm {
    RadialKernel kernel;
    std::string description{};                    ///< What the kernel is, in words.
    std::vector<Coupling> couplings{Coupling{}};  ///< All have as many derivatives.
    int n_inputs = 1;
    int n_outputs = 1;
    bool is_handed = false;         ///< It changes its sign in a left-handed frame, as a curl does.
    double identity = 0;            ///< This multiple of each input is added to its output.
    bool after_laplacian = false;   ///< The kernel acts on minus the source's Laplacian.
    bool removes_mean = false;      ///< The walls keep a constant, on which the kernel has no inverse.
    std::vector<Decade> decades{};  ///< The errors of a fitted kernel, whose profile is not kept.
    double fitted_to = 0;           ///< The tolerance that the kernel was fitted for, or 0 if it needed no fit.
    std::optional<double> mu{};     ///< It is set if the operator is `scale` times the inverse of -Laplacian + mu^2.
    double scale = 1;
    std::vector<OperatorForm> addends{};  ///< Further terms of a sum, which need other couplings than these.

    /// It is 2 for an operator on complex functions. The real parts of all components then come before the imaginary
    /// ones.
    int n_parts = 1;

    // A kernel that oscillates is one of these, times `scale`. Then `kernel` only tells its gain on short waves.
    std::optional<OutgoingKernel> outgoing{};
    std::optional<double> propagator{};  ///< The time of exp(itΔ/2), in the engine's units.

    /// The derivatives in each coupling, without and with those of the Laplacian.
    [[nodiscard]] int n_derivatives() const { return couplings.empty() ? 0 : total_of(couplings[0].derivatives); }
    [[nodiscard]] int order() const { return n_derivatives() + (after_laplacian ? 2 : 0); }

    /// Whether the operator is a radial kernel whose first derivatives are bounded operators too.
    [[nodiscard]] bool smooths() const { return order() == 0 && identity == 0 && kernel.smoothing() >= 1; }

    /// The kernel's Gaussians, weighted for derivatives that are taken in the engine's units.
    [[nodiscard]] Mixture terms(const Geometry& geometry, double precision) const;

    OperatorForm& operator*=(double factor);
};

/// `factor` times (-Laplacian + mu^2)^-alpha.
OperatorForm power_form(const Geometry& geometry, double factor, double alpha, double mu, std::string description);

/// The same for alpha = 1, which alone takes values on walls.
OperatorForm screened_form(const Geometry& geometry, double factor, double mu, std::string description);

/// r^-exponent, which is a multiple of (-Laplacian)^-alpha.
OperatorForm inverse_power_form(const Geometry& geometry, double exponent);

/// The sum of weights[m] * exp(-exponents[m] r^2), in the engine's units.
Mixture mixture_of(const Geometry& geometry, const std::vector<double>& weights, const std::vector<double>& exponents);

/// The derivatives of a scalar `form` that has none yet, as one output for each part and entry.
OperatorForm derivatives_of(OperatorForm form, const std::vector<Derivatives>& derivatives);

/// `form` on each component of a vector field.
OperatorForm on_each_component(OperatorForm form, int n_components);

/// `form` on complex functions.
OperatorForm on_both_parts(OperatorForm form);

/// The couplings of ∇∇ᵀ on a vector field.
std::vector<Coupling> second_derivatives(int dimension);

/// Kelvin's solution, `factor` times (-Δ)⁻¹ + `transverse` ∇∇ᵀ(-Δ)⁻². It has no divergence if `transverse` is 1.
OperatorForm kelvin_form(const Geometry& geometry, double factor, double transverse, std::string_view kind);

/// `form` and its addends, each without addends.
std::vector<OperatorForm> summands_of(OperatorForm form);

/// Forms that differ only in their kernels share one kernel in the sum. Beside an operator on vector fields, a scalar
/// one acts on each component.
OperatorForm sum_of(const std::vector<OperatorForm>& forms);

/// Throws `InputError` if (-Laplacian)^-alpha does not decay along the free axes. Only Poisson has a convention for
/// that.
void require_convergence(const Geometry& geometry, double alpha, std::string_view name, const std::string& accepted);
void require_no_mirrors(const Geometry& geometry, std::string_view kind);

/// Throws `InputError` unless the domain is 2D or 3D, and has no mirrors.
void require_room_for_vectors(const Geometry& geometry, std::string_view kind);

/// The longest distance between a point of the box and one of the source or its mirror image, in the engine's units.
double diagonal_of(const Geometry& geometry);

/// Compares `fit` with `exact` in each decade of distance from 1e-9 of the box's diagonal up, relative to the largest
/// size of r^dimension times the kernel up to there. Both take and give the engine's units.
std::vector<Decade> compare_by_decade(const Geometry& geometry, const Mixture& fit,
                                      const std::function<double(double)>& exact);

}  // namespace greenleaf::internal::kernel
