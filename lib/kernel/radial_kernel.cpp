// A power is the integral of t^alpha exp(-mu^2 t) exp(t Laplacian) / Gamma(alpha) over ln t, by the trapezoidal rule.

#include "kernel/radial_kernel.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>

#include "kernel/gauss_rules.hpp"

namespace greenleaf::internal::kernel {
namespace {

using std::numbers::pi;

/// exp(-this) is under the rounding error.
constexpr double vanishing = 40;

/// The longest step in ln t whose relative error, 2 |Gamma(alpha + 2 pi i / step)| / Gamma(alpha), is `precision`.
double step_for(double alpha, double precision) {
    double low = 3;
    double high = 400;
    const double target = std::log(precision / 2 * std::tgamma(alpha));
    for (int round = 0; round < 12; ++round) {
        const std::complex<double> z(alpha, (low + high) / 2);
        const double stirling = ((z - 0.5) * std::log(z) - z + 1.0 / (12.0 * z)).real() + 0.5 * std::log(2 * pi);
        (stirling > target ? low : high) = z.imag();
    }
    return 2 * pi / high;
}

/// From this time on a term is flat along the axes with walls, and has at most one e-folding along the free ones.
double tail_time(const Geometry& geometry) {
    double free_square = 0;
    double time = 0;
    for (int axis = 0; axis < geometry.dimension(); ++axis) {
        const Ends& walls = geometry.walls(axis);
        const double slowest = (geometry.wraps(axis)         ? 2
                                : walls.lower == walls.upper ? 1
                                                             : 0.5) *
                               pi / geometry.width(0, axis);
        if (geometry.is_open(axis)) {
            free_square += geometry.filled(axis) * geometry.filled(axis);
        } else {
            time = std::max(time, vanishing / (slowest * slowest));
        }
    }
    return std::max(time, free_square / 4);
}

}  // namespace

int n_axes_with(const Geometry& geometry, Boundary wall) {
    int count = 0;
    for (int axis = 0; axis < geometry.dimension(); ++axis) count += has_end(geometry.walls(axis), wall) ? 1 : 0;
    return count;
}

bool is_grounded(const Geometry& geometry) {
    for (int axis = 0; axis < geometry.dimension(); ++axis) {
        if (!geometry.is_open(axis) && has_end(geometry.walls(axis), Boundary::dirichlet)) return true;
    }
    return false;
}

double value_of(const Mixture& terms, int dimension, double distance) {
    double sum = 0;
    for (const Term& term : terms) {
        const double ratio = distance / term.width;
        sum += term.weight * std::exp(-ratio * ratio / 2) / std::pow(std::sqrt(2 * pi) * term.width, dimension);
    }
    return sum;
}

RadialKernel RadialKernel::power(double factor, double alpha, double mu, double length) {
    if (factor == 0) return {};
    RadialKernel kernel;
    kernel.alpha_ = alpha;
    kernel.mu_ = mu * length;
    kernel.sign_ = factor < 0 ? -1 : 1;
    kernel.log_length_ = std::log(length);
    kernel.log_factor_ = std::log(std::abs(factor)) + 2 * alpha * kernel.log_length_;
    return kernel;
}

RadialKernel RadialKernel::sum(Mixture terms, double error) {
    RadialKernel kernel;
    std::erase_if(terms, [](const Term& term) { return term.weight == 0; });
    for (Term& term : terms) term.width = std::max(term.width, point_width);
    kernel.terms_ = std::move(terms);
    kernel.fit_error_ = error;
    return kernel;
}

double RadialKernel::symbol(double wavenumber) const {
    if (alpha_ > 0) return sign_ * std::exp(log_factor_ - 2 * alpha_ * std::log(std::hypot(wavenumber, mu_)));
    double sum = 0;
    for (const Term& term : terms_) {
        const double phase = term.width * wavenumber;
        if (phase < 38) sum += term.weight * std::exp(-phase * phase / 2);
    }
    return sum;
}

double RadialKernel::value(int dimension, double distance) const {
    if (alpha_ == 0) return value_of(terms_, dimension, distance);
    const double excess = 0.5 * dimension - alpha_;
    const double factor = sign_ * std::exp(log_factor_) / (std::pow(4 * pi, 0.5 * dimension) * std::tgamma(alpha_));
    if (mu_ * distance > 600) return 0;
    if (mu_ > 0) {
        return 2 * factor * std::pow(2 * mu_ / distance, excess) * std::cyl_bessel_k(std::abs(excess), mu_ * distance);
    }
    if (excess == 0) return -2 * factor * (std::log(distance) + log_length_);
    return factor * std::tgamma(excess) * std::pow(2 / distance, 2 * excess);
}

double RadialKernel::weight_at(double log_time, double step) const {
    const double damping = mu_ > 0 ? std::exp(2 * std::log(mu_) + log_time) : 0;
    return sign_ * step * std::exp(log_factor_ + alpha_ * log_time - damping - std::log(std::tgamma(alpha_)));
}

Mixture RadialKernel::terms(const Geometry& geometry, double precision) const {
    if (alpha_ == 0) return terms_;
    // In space, not in frequency, the exponent is d/2 - alpha.
    const double step = step_for(std::max({alpha_, 0.5 * geometry.dimension() - alpha_, 1.0}), precision);
    const double tail = std::log(tail_time(geometry));
    const double last = mu_ > 0 ? std::log(2 * alpha_ + vanishing) - 2 * std::log(mu_) : HUGE_VAL;
    Mixture terms;
    if (last > tail && !is_grounded(geometry)) {
        add_wide_tail(geometry, tail, step, precision, terms);
    }

    // The rest is a geometric series once mu^2 t is nothing, and may be cut where a term is as good as a point.
    const double first = std::min(2 * std::log(point_width), last - 2 * vanishing);
    const double start = std::min(tail - step, last);
    for (int n = 0;; ++n) {
        const double log_time = start - n * step;
        const double weight = weight_at(log_time, step);
        const double width = std::max(point_width, std::exp(log_time / 2) * std::numbers::sqrt2);
        const double whole = log_time < first ? -weight / std::expm1(-alpha_ * step) : weight;
        if (whole != 0) terms.push_back({whole, width});
        if (log_time < first) return terms;
    }
}

/// The tail is the sum of c exp(-tau r^2) over the free axes. It is its value at 0 plus the sum of c tau times
/// (exp(-tau r^2) - 1) / tau, which converges for every kernel here, and takes a short Gauss rule in tau.
void RadialKernel::add_wide_tail(const Geometry& geometry, double log_time, double step, double precision,
                                 Mixture& terms) const {
    const double half_free = 0.5 * n_open_axes(geometry);
    if (half_free == 0 && mu_ == 0) return;
    const auto height_at = [&](double at) {
        return weight_at(at, step) * std::exp(-half_free * (std::log(4 * pi) + at));
    };

    Rule<double> slopes;
    for (int n = 0; half_free > 0 && n * step < 2 * vanishing; ++n) {
        const double rate = std::exp(-(log_time + n * step)) / 4;
        const double slope = sign_ * height_at(log_time + n * step) * rate;
        if (!(slope > 0)) break;
        slopes.nodes.push_back(rate);
        slopes.weights.push_back(slope);
    }

    double constant = 0;
    if (mu_ > 0) {
        const double last = std::log(2 * alpha_ + vanishing) - 2 * std::log(mu_);
        for (int n = 0; log_time + n * step < last; ++n) constant += height_at(log_time + n * step);
    } else if (alpha_ == half_free) {
        constant =
            height_at(log_time) * ((std::numbers::egamma - std::log(4.0) - log_time - 2 * log_length_) / step + 0.5);
    } else {
        constant = -height_at(log_time) / std::expm1((alpha_ - half_free) * step);
    }

    // With tau r^2 at most 1, each node gains over two digits.
    const int n_nodes = 1 + static_cast<int>(-std::log10(precision) / 2.5);
    const Rule<double> rule = GaussRules(slopes).rule(n_nodes);
    const auto add = [&](double height, double width) {
        if (height != 0) terms.push_back({height * std::pow(2 * pi * width * width, half_free), width});
    };
    for (std::size_t n = 0; n < rule.nodes.size(); ++n) {
        const double width = 1 / std::sqrt(2 * rule.nodes[n]);
        if (width >= constant_width) continue;
        add(sign_ * rule.weights[n] / rule.nodes[n], width);
        constant -= sign_ * rule.weights[n] / rule.nodes[n];
    }
    add(constant, constant_width);
}

}  // namespace greenleaf::internal::kernel
