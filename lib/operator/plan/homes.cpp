#include "operator/plan/homes.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "basis/legendre.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::operators {
namespace {

/// The logarithm of the phase p for which Legendre coefficient k of a slow wave is (phase / p)^k.
double log_unit_phase(int order) {
    static const std::array<double, max_order + 1> table = [] {
        std::array<double, max_order + 1> logs{};
        double log_product = 0;
        for (int k = 1; k <= max_order; ++k) {
            log_product += std::log(2.0 * k + 1);
            logs[k] = std::numbers::ln2 + (log_product - 0.5 * std::log(2.0 * k + 1)) / k;
        }
        return logs;
    }();
    return table[order];
}

/// The first correction to that power law is the factor exp(-curvature phase^2).
double curvature(int order) {
    return 1 / (16.0 * order + 24);
}

/// The corrected power law can exceed 1. It holds up to its maximum, beyond which a wave is missed altogether.
double log_leak(double phase, int order) {
    const double correction = curvature(order) * phase * phase;
    return 2 * correction > order ? 0 : order * (std::log(phase) - log_unit_phase(order)) - correction;
}

}  // namespace

double leak(double phase, int order) {
    return std::exp(std::min(0.0, log_leak(phase, order)));
}

double dilution(const Geometry& geometry, double width) {
    double factor = geometry.has_phases() ? std::exp(-std::pow(width * geometry.slowest_bloch_wave(), 2) / 2) : 1;
    for (int axis = 0; axis < geometry.dimension(); ++axis) {
        const double held = normal_peak * geometry.filled(axis);
        if (width > held && geometry.is_open(axis)) factor *= held / width;
    }
    return factor;
}

double unresolved(const Term& term, int n_derivatives, const Geometry& geometry, int level, int order) {
    // The worst wave maximises the leak times the term's symbol. For a narrow term it maximises the symbol alone.
    const double side = geometry.widest(level);
    const double time = 0.5 * (term.width / side) * (term.width / side);
    double phase = std::sqrt((order + n_derivatives) / (2 * (time + curvature(order))));
    if (n_derivatives > 0) phase = std::max(phase, std::sqrt(n_derivatives / (2 * time)));
    double error = std::exp(std::min(0.0, log_leak(phase, order) - time * phase * phase));
    for (int n = 0; n < n_derivatives; ++n) error *= phase / side;
    return std::abs(term.weight) * dilution(geometry, term.width) * error;
}

Placement place_terms(const Mixture& terms, int n_derivatives, const Geometry& geometry, int order,
                      const PerLevel& sizes, double smooth_size, double budget, double attained) {
    const double longest = geometry.widest(0);
    const int finest = static_cast<int>(std::ranges::find(sizes, sizes.back()) - sizes.begin());
    const auto size = [&](int level) { return sizes[std::min(level + 1, deepest_level)]; };
    Placement placement;
    double wide_sum = 0;
    for (const Term& term : terms) {
        const auto error = [&](int level, int k) {
            return size(level) * unresolved(term, n_derivatives, geometry, level, k);
        };
        const auto boxes_wide = [&](int level) { return term.width / geometry.widest(level); };

        // A term that is wider than a family moves no further down, which bounds its band.
        using tuning::sweeps::resolution;
        int home = std::clamp(std::ilogb(resolution * longest / (order * term.width)), 0, deepest_level + 1);
        while (home <= deepest_level && boxes_wide(home) * order < resolution) ++home;
        // The errors of a few terms come near this limit, and they add up.
        const double most = budget / (tuning::safety * attained);
        while (home <= deepest_level && error(home, order) > most && boxes_wide(home) <= 2) ++home;

        // Rounding errors are proportional to what a term does on the source's own scales.
        const double weight = term.weight * dilution(geometry, term.width);
        const double strength = std::abs(weight) * size(home);
        if (term.width > longest && n_derivatives == 0) {
            // Terms wider than the domain are large and of either sign. Each alone sees only the smoothest modes.
            wide_sum += weight * size(home);
            placement.bound += std::abs(weight) * smooth_size;
        } else {
            const double sharpest = geometry.narrowest(std::min(home, finest)) / (order * order);
            placement.bound += strength / std::pow(std::max(term.width, sharpest), n_derivatives);
        }

        int needed = order;
        if (home <= deepest_level) {
            // Lowering the order brings every term's error up to the limit, so the limit is far under the budget.
            const double limit = tuning::negligible * budget;
            const double effect = strength / std::pow(term.width, n_derivatives);
            while (needed > min_order && error(home, needed - 1) <= limit) --needed;
            if (effect <= limit) needed = 0;
            const double missed = needed > 0 ? error(home, needed) : effect;
            placement.error = std::hypot(placement.error, missed > budget ? missed : attained * missed);
        }
        placement.terms.push_back({term, home, needed});
    }
    placement.bound += std::abs(wide_sum);
    return placement;
}

}  // namespace greenleaf::internal::operators
