#include "kernel/operator_form.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>
#include <string_view>
#include <utility>

#include "greenleaf/errors.hpp"

namespace greenleaf::internal::kernel {

using std::numbers::pi;

OperatorForm on_each_component(OperatorForm form, int n_components) {
    for (const Coupling& coupling : std::exchange(form.couplings, {})) {
        for (int n = 0; n < n_components; ++n)
            form.couplings.push_back({n * form.n_outputs + coupling.output, n * form.n_inputs + coupling.input,
                                      coupling.derivatives, coupling.factor});
    }
    form.n_inputs *= n_components;
    form.n_outputs *= n_components;
    return form;
}

OperatorForm on_both_parts(OperatorForm form) {
    if (form.n_parts == 2) return form;

    form.n_parts = 2;
    return on_each_component(std::move(form), 2);
}

void require_no_mirrors(const Geometry& geometry, std::string_view kind) {
    if (n_axes_with(geometry, Boundary::dirichlet) + n_axes_with(geometry, Boundary::neumann) == 0) return;
    throw InputError(
        fmt::format("{}: dirichlet and neumann walls have no meaning for this operator, which does not "
                    "keep a mirror image's parity, and a mirror is no wall without slip; use free or periodic",
                    kind));
}

void require_room_for_vectors(const Geometry& geometry, std::string_view kind) {
    if (geometry.dimension() == 1) throw InputError(fmt::format("{}: the domain is 1D, but must be 2D or 3D", kind));
    require_no_mirrors(geometry, kind);
}

std::vector<Coupling> second_derivatives(int dimension) {
    std::vector<Coupling> couplings;
    for (int n = 0; n < dimension * dimension; ++n) {
        Coupling& part = couplings.emplace_back(Coupling{n / dimension, n % dimension, {}});
        ++part.derivatives[part.output];
        ++part.derivatives[part.input];
    }
    return couplings;
}

OperatorForm kelvin_form(const Geometry& geometry, double factor, double transverse, std::string_view kind) {
    require_room_for_vectors(geometry, kind);
    const int dimension = geometry.dimension();
    OperatorForm form = on_each_component(power_form(geometry, factor, 1, 0, "the Poisson kernel"), dimension);
    // In a plane the solution is fixed only up to a constant. This one leaves the textbooks' logarithm and x xᵀ / r².
    if (dimension == 2 && n_open_axes(geometry) == 2)
        form.kernel += RadialKernel::gaussians(mixture_of(geometry, {factor * transverse / (8 * pi)},
                                                          {std::pow(constant_width * geometry.length(), -2) / 2}));
    form.addends.push_back({.kernel = RadialKernel::power(factor * transverse, 2, 0, geometry.length()),
                            .description = "the biharmonic kernel, whose second derivatives are added",
                            .couplings = second_derivatives(dimension),
                            .n_inputs = dimension,
                            .n_outputs = dimension});
    return form;
}

double diagonal_of(const Geometry& geometry) {
    double square = 0;
    for (int axis = 0; axis < geometry.dimension(); ++axis)
        square += std::pow(geometry.is_open(axis) ? geometry.filled(axis) : geometry.width(0, axis), 2);
    return std::sqrt(square);
}

Mixture OperatorForm::terms(const Geometry& geometry, double precision) const {
    Mixture all = kernel.terms(geometry, precision);
    const double unit = std::pow(geometry.length(), -n_derivatives());
    for (Term& term : all) term.weight *= unit;
    return all;
}

OperatorForm& OperatorForm::operator*=(double factor) {
    kernel *= factor;
    identity *= factor;
    scale *= factor;
    for (OperatorForm& addend : addends) addend *= factor;
    return *this;
}

OperatorForm power_form(const Geometry& geometry, double factor, double alpha, double mu, std::string description) {
    return {.kernel = RadialKernel::power(factor, alpha, mu, geometry.length()),
            .description = std::move(description),
            .removes_mean = keeps_constants(geometry) && mu == 0};
}

void require_convergence(const Geometry& geometry, double alpha, std::string_view name, const std::string& accepted) {
    const int n_free = n_open_axes(geometry);
    // The image in a Dirichlet wall of an open axis cancels the kernel's leading part.
    const double limit = 0.5 * n_free + (n_axes_with(geometry, Boundary::dirichlet) > 0 ? 1 : 0);
    if (n_free == 0 || is_grounded(geometry) || alpha < limit) return;
    throw InputError(fmt::format("{}: the kernel diverges along the {} free {} of this box; it needs {}", name, n_free,
                                 n_free == 1 ? "axis" : "axes", accepted));
}

OperatorForm inverse_power_form(const Geometry& geometry, double exponent) {
    const double alpha = (geometry.dimension() - exponent) / 2;
    const double factor =
        std::pow(4, alpha) * std::pow(pi, 0.5 * geometry.dimension()) * std::tgamma(alpha) / std::tgamma(exponent / 2);
    return power_form(geometry, factor, alpha, 0, fmt::format("r^-{}", exponent));
}

Mixture mixture_of(const Geometry& geometry, const std::vector<double>& weights, const std::vector<double>& exponents) {
    Mixture terms;
    for (std::size_t m = 0; m < weights.size(); ++m) {
        // A term that is wider than a constant becomes one, of the same height along the free axes.
        const double width = 1 / (std::sqrt(2 * exponents[m]) * geometry.length());
        const double cut = std::pow(std::min(1.0, constant_width / width), n_open_axes(geometry));
        terms.push_back({weights[m] * std::pow(pi / exponents[m], 0.5 * geometry.dimension()) * cut,
                         std::min(width, constant_width)});
    }
    return terms;
}

OperatorForm screened_form(const Geometry& geometry, double factor, double mu, std::string description) {
    OperatorForm form = power_form(geometry, factor, 1, mu, std::move(description));
    form.mu = mu;
    form.scale = factor;
    return form;
}

OperatorForm derivatives_of(OperatorForm form, const std::vector<Derivatives>& derivatives) {
    form.couplings.clear();
    form.n_outputs = 0;
    for (int part = 0; part < form.n_parts; ++part) {
        for (const Derivatives& own : derivatives) form.couplings.push_back({form.n_outputs++, part, own});
    }
    form.removes_mean = false;
    return form;
}

std::vector<OperatorForm> summands_of(OperatorForm form) {
    std::vector<OperatorForm> summands = std::exchange(form.addends, {});
    summands.insert(summands.begin(), std::move(form));
    return summands;
}

OperatorForm sum_of(const std::vector<OperatorForm>& forms) {
    const int n_components = std::ranges::max_element(forms, {}, &OperatorForm::n_inputs)->n_inputs;
    std::vector<OperatorForm> merged;
    for (const OperatorForm& form : forms) {
        for (OperatorForm& own : summands_of(form)) {
            if (own.n_inputs == 1 && own.n_outputs == 1 && n_components > 1)
                own = on_each_component(std::move(own), n_components);
            if (own.n_inputs != n_components || (!merged.empty() && own.n_outputs != merged.front().n_outputs))
                throw InputError("terms: their results have different numbers of components; apply them one by one");
            const auto alike = std::ranges::find_if(merged, [&](const OperatorForm& other) {
                return own.couplings == other.couplings && own.is_handed == other.is_handed &&
                       own.after_laplacian == other.after_laplacian && own.removes_mean == other.removes_mean &&
                       own.identity == 0 && other.identity == 0;
            });
            if (alike == merged.end()) {
                merged.push_back(std::move(own));
                continue;
            }
            alike->kernel += own.kernel;
            alike->description += ", plus " + own.description;
            alike->fitted_to = std::max(alike->fitted_to, own.fitted_to);
            alike->decades.clear();
            alike->mu.reset();
        }
    }
    OperatorForm sum = std::move(merged.front());
    sum.addends.assign(merged.begin() + 1, merged.end());
    if (!sum.addends.empty()) sum.mu.reset();
    return sum;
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
