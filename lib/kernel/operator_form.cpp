#include "kernel/operator_form.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>
#include <string_view>

#include "function/limits.hpp"
#include "greenleaf/errors.hpp"
#include "kernel/radial_fit.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::kernel {
namespace {

using std::numbers::pi;

constexpr double largest_alpha = 100;

void require_no_mirrors(const Geometry& geometry, std::string_view kind) {
    if (n_axes_with(geometry, Boundary::dirichlet) + n_axes_with(geometry, Boundary::neumann) == 0) return;
    throw InputError(
        fmt::format("{}: dirichlet and neumann walls have no meaning for this operator, which does not "
                    "keep a mirror image's parity; use free or periodic",
                    kind));
}

double diagonal_of(const Geometry& geometry) {
    double square = 0;
    for (int axis = 0; axis < geometry.dimension(); ++axis)
        square += std::pow(geometry.is_open(axis) ? geometry.filled(axis) : geometry.width(0, axis), 2);
    return std::sqrt(square);
}

OperatorForm power_form(const Geometry& geometry, double factor, double alpha, double mu, std::string description) {
    const bool keeps_constants = n_open_axes(geometry) + n_axes_with(geometry, Boundary::dirichlet) == 0;
    return {.kernel = RadialKernel::power(factor, alpha, mu, geometry.length()),
            .removes_mean = keeps_constants && mu == 0,
            .smooths = alpha >= 0.5,
            .description = std::move(description)};
}

/// Only Poisson has a convention for a kernel that does not decay along the free axes.
void require_convergence(const Geometry& geometry, double alpha, std::string_view name, const std::string& accepted) {
    const int n_free = n_open_axes(geometry);
    // The image in a Dirichlet wall of an open axis cancels the kernel's leading part.
    const double limit = 0.5 * n_free + (n_axes_with(geometry, Boundary::dirichlet) > 0 ? 1 : 0);
    if (n_free == 0 || is_grounded(geometry) || alpha < limit) return;
    throw InputError(fmt::format("{}: the kernel diverges along the {} free {} of this box; it needs {}", name, n_free,
                                 n_free == 1 ? "axis" : "axes", accepted));
}

/// r^-exponent is a multiple of (-Laplacian)^-alpha.
OperatorForm inverse_power_form(const Geometry& geometry, double scale, double exponent) {
    const double alpha = (geometry.dimension() - exponent) / 2;
    const double factor =
        std::pow(4, alpha) * std::pow(pi, 0.5 * geometry.dimension()) * std::tgamma(alpha) / std::tgamma(exponent / 2);
    return power_form(geometry, scale * factor, alpha, 0, fmt::format("r^-{}", exponent));
}

Mixture mixture_of(const Geometry& geometry, double scale, const std::vector<double>& weights,
                   const std::vector<double>& exponents) {
    Mixture terms;
    for (std::size_t m = 0; m < weights.size(); ++m) {
        // Any wider than a constant is a constant, of the same height along the free axes.
        const double width = 1 / (std::sqrt(2 * exponents[m]) * geometry.length());
        const double cut = std::pow(std::min(1.0, constant_width / width), n_open_axes(geometry));
        terms.push_back({scale * weights[m] * std::pow(pi / exponents[m], 0.5 * geometry.dimension()) * cut,
                         std::min(width, constant_width)});
    }
    return terms;
}

OperatorForm gaussians_form(const KernelSpec& spec, const Geometry& geometry) {
    if (spec.weights.empty() || spec.weights.size() != spec.exponents.size()) {
        throw InputError(
            fmt::format("weights: there are {} weights and {} exponents; give as many of each, and at "
                        "least one",
                        spec.weights.size(), spec.exponents.size()));
    }
    for (const double weight : spec.weights) require_in_range(true, "weights", weight, "finite");
    for (const double exponent : spec.exponents)
        require_in_range(exponent > 0, "exponents", exponent, "finite and positive");
    return {.kernel = RadialKernel::sum(mixture_of(geometry, spec.scale, spec.weights, spec.exponents)),
            .smooths = true,
            .description = "the given Gaussians"};
}

OperatorForm radial_form(const KernelSpec& spec, const SpaceData& space) {
    if (!spec.profile) throw InputError("radial: the kernel's profile is missing");
    const Geometry& geometry = space.geometry;
    const int dimension = geometry.dimension();
    const double length = geometry.length();
    const double reach = n_open_axes(geometry) == dimension ? diagonal_of(geometry) * length : HUGE_VAL;
    for (const double share : tuning::expansion::fit_shares) {
        const double precision = share * space.accuracy.tolerance;
        if (precision < 1e-13 && share != tuning::expansion::fit_shares.back()) continue;
        try {
            const RadialFit fit =
                fit_radial(spec.profile, dimension, tuning::expansion::finest_fitted * length, reach, precision);
            Mixture terms = mixture_of(geometry, spec.scale, fit.weights, fit.exponents);
            const auto exact = [&](double r) {
                return spec.scale * spec.profile(r * length) * std::pow(length, dimension);
            };
            std::vector<Decade> decades = compare_by_decade(geometry, terms, exact);
            terms.push_back({spec.scale * fit.point_mass, point_width});
            const RadialKernel kernel = RadialKernel::sum(std::move(terms), precision);
            // A gradient is bounded if the symbol falls as fast as the wavenumber rises.
            const bool smooths = std::abs(kernel.symbol(1e8)) * 1e8 <= 2 * std::abs(kernel.symbol(1e4)) * 1e4;
            return {.kernel = kernel, .smooths = smooths, .description = "the given profile", .decades = decades};
        } catch (const ToleranceError&) {
            if (share == tuning::expansion::fit_shares.back()) throw;
        }
    }
    return {};
}

OperatorForm fractional_form(const KernelSpec& spec, const Geometry& geometry) {
    require_in_range(spec.alpha > 0 && spec.alpha <= largest_alpha, "alpha", spec.alpha, "over 0 and at most 100");
    require_in_range(spec.mu >= 0, "mu", spec.mu, "finite and at least 0");
    // With alpha = 1 this is poisson, which in 3D has a rule for slabs and wires.
    if (spec.mu == 0 && !(spec.alpha == 1 && n_open_axes(geometry) < geometry.dimension())) {
        require_convergence(
            geometry, spec.alpha, "alpha",
            fmt::format("mu over 0, or in place of {} an alpha under {}", spec.alpha, 0.5 * n_open_axes(geometry)));
    }
    return power_form(geometry, spec.scale, spec.alpha, spec.mu,
                      fmt::format("the kernel of (-Laplacian + {}^2)^-{}", spec.mu, spec.alpha));
}

OperatorForm fractional_laplacian_form(const KernelSpec& spec, const Geometry& geometry) {
    require_in_range(spec.alpha > 0 && spec.alpha < 1, "alpha", spec.alpha, "between 0 and 1");
    OperatorForm form =
        power_form(geometry, spec.scale, 1 - spec.alpha, 0,
                   fmt::format("the kernel of (-Laplacian)^-{:g}, which acts on minus the Laplacian", 1 - spec.alpha));
    form.after_laplacian = true;
    form.smooths = false;
    return form;
}

OperatorForm hilbert_form(const KernelSpec& spec, const Geometry& geometry) {
    if (geometry.dimension() != 1) {
        throw InputError(fmt::format("hilbert: the domain is {}D, but must be 1D", geometry.dimension()));
    }
    require_no_mirrors(geometry, "hilbert");
    return {.kernel = RadialKernel::power(spec.scale, 0.5, 0, geometry.length()),
            .couplings = {{0, 0, {1, 0, 0}}},
            .factor = -1 / geometry.length(),
            .description = "-ln(r) / pi, of which the operator is minus the derivative"};
}

OperatorForm projector_form(const KernelSpec& spec, const Geometry& geometry) {
    const int dimension = geometry.dimension();
    if (dimension == 1) throw InputError("divergence_free: the domain is 1D, but must be 2D or 3D");
    require_no_mirrors(geometry, "divergence_free");
    if (geometry.is_sheared() || geometry.is_turned())
        throw InputError("divergence_free: it takes no cell that is skewed or turned; give a box along x, y and z");
    std::vector<Coupling> couplings;
    for (int n = 0; n < dimension * dimension; ++n) {
        Coupling& part = couplings.emplace_back(Coupling{n / dimension, n % dimension, {}});
        ++part.derivatives[part.output];
        ++part.derivatives[part.input];
    }
    return {.kernel = RadialKernel::power(spec.scale, 1, 0, geometry.length()),
            .couplings = couplings,
            .n_inputs = dimension,
            .n_outputs = dimension,
            .factor = 1 / (geometry.length() * geometry.length()),
            .identity = spec.scale,
            .description = "the Poisson kernel, whose second derivatives are added to the identity"};
}

}  // namespace

OperatorForm form_of(const KernelSpec& spec, const SpaceData& space) {
    const Geometry& geometry = space.geometry;
    const int dimension = geometry.dimension();
    const int n_closed = dimension - n_open_axes(geometry);
    require_in_range(true, "scale", spec.scale, "finite");
    switch (spec.kind) {
        case KernelKind::poisson:
            return power_form(geometry, spec.scale, 1, 0, "the Poisson kernel");
        case KernelKind::coulomb:
            if (dimension == 1)
                throw InputError("coulomb: 1/r has no integral in 1D; use a 2D or 3D domain, or poisson");
            if (dimension == 3) return power_form(geometry, 4 * pi * spec.scale, 1, 0, "1/r");
            require_convergence(geometry, 0.5, "coulomb", "both axes free, or neither, or a dirichlet wall");
            return inverse_power_form(geometry, spec.scale, 1);
        case KernelKind::helmholtz:
            require_in_range(spec.mu >= 0, "mu", spec.mu, "finite and at least 0");
            return power_form(geometry, spec.scale, 1, spec.mu,
                              fmt::format("the Helmholtz kernel for mu = {}", spec.mu));
        case KernelKind::fractional:
            return fractional_form(spec, geometry);
        case KernelKind::fractional_laplacian:
            return fractional_laplacian_form(spec, geometry);
        case KernelKind::power:
            require_in_range(spec.exponent > 0 && spec.exponent < dimension, "exponent", spec.exponent,
                             fmt::format("between 0 and the dimension, {}", dimension));
            if (!(dimension == 3 && spec.exponent == 1)) {
                require_convergence(geometry, (dimension - spec.exponent) / 2, "exponent",
                                    fmt::format("an exponent over {} in place of {}", n_closed, spec.exponent));
            }
            return inverse_power_form(geometry, spec.scale, spec.exponent);
        case KernelKind::heat:
            require_in_range(spec.time >= 0, "time", spec.time, "finite and at least 0");
            return {.kernel = RadialKernel::sum({{spec.scale, std::sqrt(2 * spec.time) / geometry.length()}}),
                    .smooths = spec.time > 0,
                    .description = "the heat kernel"};
        case KernelKind::gaussians:
            return gaussians_form(spec, geometry);
        case KernelKind::radial:
            return radial_form(spec, space);
        case KernelKind::hilbert:
            return hilbert_form(spec, geometry);
        case KernelKind::divergence_free:
            return projector_form(spec, geometry);
        case KernelKind::dielectric:
            throw InputError("dielectric: this is no kernel; run it as a job, or call solve_dielectric");
    }
    throw InputError("kind: this is not an operator");
}

OperatorForm gradient_of(OperatorForm form, const Geometry& geometry) {
    form.couplings.clear();
    for (int axis = 0; axis < geometry.dimension(); ++axis) {
        form.couplings.emplace_back(Coupling{axis, 0, {}}).derivatives[axis] = 1;
    }
    form.n_outputs = geometry.dimension();
    form.factor /= geometry.length();
    form.removes_mean = false;
    form.smooths = false;
    return form;
}

OperatorForm second_derivative_of(OperatorForm form, const Geometry& geometry, int axis) {
    form.couplings.front().derivatives[axis] = 2;
    form.factor /= geometry.length() * geometry.length();
    form.removes_mean = false;
    form.smooths = false;
    return form;
}

std::vector<Decade> compare_by_decade(const Geometry& geometry, const Mixture& fit,
                                      const std::function<double(double)>& exact) {
    constexpr int n_decades = 9;
    constexpr int points_per_decade = 47;
    const int dimension = geometry.dimension();
    const double diagonal = diagonal_of(geometry);
    std::vector<Decade> decades;
    double size = std::numeric_limits<double>::min();
    for (int decade = -n_decades; decade < 0; ++decade) {
        const double from = diagonal * std::pow(10.0, decade);
        double error = 0;
        for (int n = 1; n <= points_per_decade; ++n) {
            const double r = from * std::pow(10.0, static_cast<double>(n) / points_per_decade);
            const double value = exact(r);
            size = std::max(size, std::abs(value) * std::pow(r, dimension));
            error = std::max(error, std::abs(value_of(fit, dimension, r) - value) * std::pow(r, dimension) / size);
        }
        decades.push_back({from * geometry.length(), 10 * from * geometry.length(), error});
    }
    return decades;
}

}  // namespace greenleaf::internal::kernel
