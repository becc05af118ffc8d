#include "kernel/operator_form.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>
#include <string_view>

#include "greenleaf/errors.hpp"

namespace greenleaf::internal::kernel {

using std::numbers::pi;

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

void require_convergence(const Geometry& geometry, double alpha, std::string_view name, const std::string& accepted) {
    const int n_free = n_open_axes(geometry);
    // The image in a Dirichlet wall of an open axis cancels the kernel's leading part.
    const double limit = 0.5 * n_free + (n_axes_with(geometry, Boundary::dirichlet) > 0 ? 1 : 0);
    if (n_free == 0 || is_grounded(geometry) || alpha < limit) return;
    throw InputError(fmt::format("{}: the kernel diverges along the {} free {} of this box; it needs {}", name, n_free,
                                 n_free == 1 ? "axis" : "axes", accepted));
}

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

OperatorForm screened_form(const Geometry& geometry, double scale, double mu, std::string description) {
    OperatorForm form = power_form(geometry, scale, 1, mu, std::move(description));
    form.mu = mu;
    form.scale = scale;
    return form;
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
