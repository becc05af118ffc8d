// A power is the integral of t^alpha exp(-mu^2 t) exp(t Laplacian) / Gamma(alpha) over ln t, by the trapezoidal rule.

#include "kernel/radial_kernel.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <functional>
#include <limits>
#include <numbers>

#include "kernel/gauss_rules.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::kernel {
namespace {

using std::numbers::pi;
using Power = RadialKernel::Power;

/// exp(-this) is under the rounding error.
constexpr double vanishing = 40;

/// From this time on a term is flat along the axes with walls. Along the free ones it then has at most one e-folding
/// over the box and a `margin` around it.
double tail_time(const Geometry& geometry, double margin) {
    if (geometry.has_phases()) return vanishing / std::pow(geometry.slowest_bloch_wave(), 2);
    double free_square = 0;
    double time = 0;
    for (int axis = 0; axis < geometry.dimension(); ++axis) {
        const Ends& walls = geometry.walls(axis);
        const double half_waves = geometry.wraps(axis) ? 2 : walls.lower == walls.upper ? 1 : 0.5;
        if (geometry.is_open(axis)) {
            free_square += std::pow(geometry.filled(axis) + margin, 2);
        } else {
            time = std::max(time, vanishing / std::pow(half_waves * pi / geometry.width(0, axis), 2));
        }
    }
    return std::max(time, free_square / 4);
}

double symbol_of_powers(const std::vector<Power>& powers, double wavenumber) {
    double exponent = 0;
    for (const auto& [alpha, mu, log_length] : powers)
        exponent += 2 * alpha * (log_length - std::log(std::hypot(wavenumber, mu)));
    return std::exp(exponent);
}

double weight_at(const Power& power, double log_time, double step) {
    const double damping = power.mu > 0 ? std::exp(2 * std::log(power.mu) + log_time) : 0;
    return step *
           std::exp(power.alpha * (2 * power.log_length + log_time) - damping - std::log(std::tgamma(power.alpha)));
}

/// Screening leaves nothing of the terms after this.
double last_log_time(const Power& power) {
    return power.mu > 0 ? std::log(2 * power.alpha + vanishing) - 2 * std::log(power.mu) : HUGE_VAL;
}

/// A rule for `slopes` whose sum diverges, and which must count with its `finite_part`. That makes a signed measure,
/// which has no Gauss rule, so this one interpolates at Chebyshev's nodes.
Rule<double> rule_with_finite_part(const Rule<double>& slopes, double finite_part, int n_nodes) {
    Rule<double> rule{std::vector<double>(n_nodes), std::vector<double>(n_nodes)};
    for (int j = 0; j < n_nodes; ++j)
        rule.nodes[j] = slopes.nodes.front() * std::pow(std::sin(pi * (j + 0.5) / (2 * n_nodes)), 2);
    for (int j = 0; j < n_nodes; ++j) {
        // Lagrange's polynomial is `at_zero` times 1 + `change`, in a form that does not cancel at a small rate.
        double at_zero = 1;
        for (const double node : rule.nodes) at_zero *= node == rule.nodes[j] ? 1 : node / (node - rule.nodes[j]);
        double sum = finite_part;
        for (std::size_t n = 0; n < slopes.nodes.size(); ++n) {
            double change = 0;
            for (const double node : rule.nodes)
                change -= node == rule.nodes[j] ? 0 : (1 + change) * slopes.nodes[n] / node;
            sum += slopes.weights[n] * change;
        }
        rule.weights[j] = at_zero * sum;
    }
    return rule;
}

/// The terms from `log_time` on are the sum of c exp(-tau r^2) over the free axes. That is its value at 0, plus the sum
/// of c tau times (exp(-tau r^2) - 1) / tau, which takes a short rule in tau.
/// A term of the width `flat` stands for a constant.
Mixture wide_tail(const Power& power, const Geometry& geometry, double log_time, double step, double precision,
                  double flat) {
    const double half_free = 0.5 * n_open_axes(geometry);
    if (half_free == 0 && power.mu == 0) return {};
    const auto height_at = [&](double at) {
        return weight_at(power, at, step) * std::exp(-half_free * (std::log(4 * pi) + at));
    };

    Rule<double> slopes;
    for (int n = 0; half_free > 0 && n * step < 2 * vanishing; ++n) {
        const double rate = std::exp(-(log_time + n * step)) / 4;
        const double slope = height_at(log_time + n * step) * rate;
        if (!(slope > 0)) break;
        slopes.nodes.push_back(rate);
        slopes.weights.push_back(slope);
    }

    // The finite part of the sum of exp(n step growth). Without growth it is a logarithm, whose constant is such that
    // minus the Laplacian takes each power's kernel to the one below.
    const auto finite_part = [&](double growth, double harmonic) {
        if (growth != 0) return -1 / std::expm1(growth * step);
        return (harmonic + std::numbers::egamma - std::log(4.0) - log_time - 2 * power.log_length) / step + 0.5;
    };
    double constant = 0;
    if (power.mu > 0) {
        for (int n = 0; log_time + n * step < last_log_time(power); ++n) constant += height_at(log_time + n * step);
    } else {
        constant = height_at(log_time) * finite_part(power.alpha - half_free, 0);
    }

    // With tau r^2 at most 1, each node of a Gauss rule gains over two digits.
    const int n_nodes = 1 + static_cast<int>(-std::log10(precision) / 2.5);
    const double growth = power.alpha - half_free - 1;
    const bool diverges = power.mu == 0 && growth >= 0;
    const Rule<double> rule =
        diverges ? rule_with_finite_part(slopes, slopes.weights.front() * finite_part(growth, 1), 2 * n_nodes + 1)
                 : GaussRules(slopes).rule(n_nodes);
    Mixture terms;
    const auto add = [&](double height, double width) {
        terms.push_back({height * std::pow(2 * pi * width * width, half_free), width});
    };
    for (std::size_t n = 0; n < rule.nodes.size(); ++n) {
        const double width = 1 / std::sqrt(2 * rule.nodes[n]);
        if (width >= flat) continue;
        add(rule.weights[n] / rule.nodes[n], width);
        constant -= rule.weights[n] / rule.nodes[n];
    }
    add(constant, flat);
    return terms;
}

/// The terms hold over the box and a `margin` around it, which may be infinite if the power is screened.
Mixture trapezoidal_terms(const Power& power, const Geometry& geometry, double precision, double margin) {
    // In space, not in frequency, the exponent is d/2 - alpha.
    const double step =
        trapezoid_step(std::max({power.alpha, 0.5 * geometry.dimension() - power.alpha, 1.0}), precision);
    const double tail = std::log(tail_time(geometry, margin));
    const double last = last_log_time(power);
    Mixture terms;
    if (last > tail && !is_grounded(geometry))
        terms = wide_tail(power, geometry, tail, step, precision, constant_width * (1 + margin));

    // The rest is a geometric series once mu^2 t is nothing, and may be cut where a term is as good as a point.
    const double first = std::min(2 * std::log(point_width), last - 2 * vanishing);
    const double start = std::min(tail - step, last);
    for (int n = 0;; ++n) {
        const double log_time = start - n * step;
        const double weight = weight_at(power, log_time, step);
        const double width = std::max(point_width, std::exp(log_time / 2) * std::numbers::sqrt2);
        terms.push_back({log_time < first ? -weight / std::expm1(-power.alpha * step) : weight, width});
        if (log_time < first) return terms;
    }
}

}  // namespace

/// The relative error is 2 |Gamma(alpha + 2 pi i / step)| / Gamma(alpha).
double trapezoid_step(double alpha, double precision) {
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

int n_axes_with(const Geometry& geometry, Boundary wall) {
    int count = 0;
    for (int axis = 0; axis < geometry.dimension(); ++axis) count += has_end(geometry.walls(axis), wall) ? 1 : 0;
    return count;
}

bool is_grounded(const Geometry& geometry) {
    for (int axis = 0; axis < geometry.dimension(); ++axis) {
        if (!geometry.is_open(axis) && has_end(geometry.walls(axis), Boundary::dirichlet)) return true;
    }
    return geometry.has_phases();
}

RadialKernel RadialKernel::power(double factor, double alpha, double mu, double length) {
    RadialKernel kernel;
    kernel.parts_.push_back({{{factor, point_width}}, {{alpha, mu * length, std::log(length)}}, 2 * alpha});
    return kernel;
}

double RadialKernel::range(int dimension) const {
    double shortest = HUGE_VAL;
    for (const Part& part : parts_) {
        // A mixture reaches as far as its heaviest shell, which its terms do not show if they cancel.
        double own = 0;
        double heaviest = 0;
        for (int n = 0; std::exp2(-0.5 * n) > tuning::noise_floor; ++n) {
            const double r = std::exp2(-0.5 * n);
            const double mass = std::abs(value_of(part.mixture, dimension, r)) * std::pow(r, dimension);
            if (mass > heaviest) std::tie(own, heaviest) = std::pair(r, mass);
        }
        if (!part.powers.empty()) own = std::max(own, 1 / part.powers.front().mu);
        if (own > 0) shortest = std::min(shortest, own);
    }
    return shortest;
}

RadialKernel RadialKernel::gaussians(Mixture terms, double fit_error) {
    std::erase_if(terms, [](const Term& term) { return term.weight == 0; });
    for (Term& term : terms) term.width = std::max(term.width, point_width);
    double smoothing = std::ranges::count(terms, point_width, &Term::width) == 0 ? HUGE_VAL : 0;
    if (fit_error > 0) {
        // A fit may stand for a singular kernel, so the decay of its symbol is read within the range that was fitted.
        const double decay = std::log10(std::abs(symbol_of(terms, 1e4) / symbol_of(terms, 1e8)) * tuning::safety) / 4;
        smoothing = std::isnan(decay) ? HUGE_VAL : std::max(0.0, std::floor(decay));
    }
    RadialKernel kernel;
    kernel.parts_.push_back({std::move(terms), {}, smoothing, fit_error});
    return kernel;
}

RadialKernel& RadialKernel::operator+=(const RadialKernel& other) {
    parts_.insert(parts_.end(), other.parts_.begin(), other.parts_.end());
    return *this;
}

RadialKernel& RadialKernel::operator*=(double factor) {
    if (factor == 0) parts_.clear();
    for (Part& part : parts_) {
        for (Term& term : part.mixture) term.weight *= factor;
    }
    return *this;
}

RadialKernel RadialKernel::operator*(const RadialKernel& other) const {
    RadialKernel product;
    for (const Part& first : parts_) {
        for (const Part& second : other.parts_) {
            Part part{composed(first.mixture, second.mixture, 0), first.powers, first.smoothing + second.smoothing,
                      first.fit_error + second.fit_error};
            for (const Power& power : second.powers) {
                const auto same = std::ranges::find(part.powers, power.mu, &Power::mu);
                same != part.powers.end() ? void(same->alpha += power.alpha) : part.powers.push_back(power);
            }
            std::erase_if(part.powers, [](const Power& power) { return power.alpha == 0; });
            std::ranges::sort(part.powers, std::greater(), &Power::mu);
            product.parts_.push_back(std::move(part));
        }
    }
    return product;
}

double RadialKernel::symbol(double wavenumber) const {
    double sum = 0;
    for (const Part& part : parts_)
        sum += symbol_of(part.mixture, wavenumber) * symbol_of_powers(part.powers, wavenumber);
    return sum;
}

double RadialKernel::envelope(double wavenumber) const {
    double sum = 0;
    for (const Part& part : parts_)
        sum += std::abs(symbol_of(part.mixture, wavenumber)) * symbol_of_powers(part.powers, wavenumber);
    return sum;
}

/// Only the last power of a part has its wide terms shortened, and those must hold as far as the other factors reach.
Mixture RadialKernel::terms(const Geometry& geometry, double precision) const {
    Mixture all;
    for (const Part& part : parts_) {
        Mixture terms = part.mixture;
        const double each = precision / std::max<double>(1, part.powers.size());
        // The compression's error is relative to the absolute values of the terms, which may cancel.
        double mass = std::numeric_limits<double>::min();
        for (const Term& term : terms) mass += std::abs(term.weight);
        const double compression = tuning::negligible * each * std::abs(symbol_of(terms, 0)) / mass;
        for (const Power& power : part.powers) {
            double reach = 0;
            for (const Term& term : terms) reach = std::max(reach, full_reach * term.width);
            const bool is_last = &power == &part.powers.back();
            const double margin = n_open_axes(geometry) == 0 ? 0 : is_last ? reach : HUGE_VAL;
            terms = composed(terms, trapezoidal_terms(power, geometry, each, margin), compression);
        }
        all.insert(all.end(), terms.begin(), terms.end());
    }
    return all;
}

double RadialKernel::error(double precision) const {
    double error = 0;
    for (const Part& part : parts_) error = std::max(error, part.fit_error + (part.powers.empty() ? 0 : precision));
    return error;
}

double RadialKernel::smoothing() const {
    return parts_.empty() ? HUGE_VAL : std::ranges::min_element(parts_, {}, &Part::smoothing)->smoothing;
}

std::pair<double, double> RadialKernel::unscreened_powers() const {
    std::pair range(HUGE_VAL, 0.0);
    for (const Part& part : parts_) {
        const double alpha = !part.powers.empty() && part.powers.back().mu == 0 ? part.powers.back().alpha : 0;
        range = {std::min(range.first, alpha), std::max(range.second, alpha)};
    }
    return range;
}

}  // namespace greenleaf::internal::kernel
