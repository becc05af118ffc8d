#include "operator/plan/homes.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "basis/legendre.hpp"
#include "tuning/sweeps.hpp"

namespace greenleaf::internal::operators {
namespace {

/// Legendre coefficient k of a slow wave is (phase / this)^k.
double log_turning_phase(int order) {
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

/// The first correction to that power is exp(-this phase^2).
double curvature(int order) {
    return 1 / (16.0 * order + 24);
}

double log_leak(double phase, int order) {
    if (phase >= tuning::homes::saturation * order) return 0;
    return std::min(0.0, order * (std::log(phase) - log_turning_phase(order)) - curvature(order) * phase * phase);
}

}  // namespace

double leak(double phase, int order) {
    return std::exp(log_leak(phase, order));
}

double dilution(const Geometry& geometry, double width) {
    double factor = 1;
    for (int axis = 0; axis < geometry.dimension(); ++axis) {
        const double held = normal_peak * geometry.filled(axis);
        if (width > held && geometry.is_open(axis)) factor *= held / width;
    }
    return factor;
}

double unresolved(const Term& term, int n_derivatives, const Geometry& geometry, int level, int order) {
    // The worst wave is where the leak times the term's symbol peaks; for a narrow term, where the symbol does.
    const double side = geometry.widest(level);
    const double time = 0.5 * (term.width / side) * (term.width / side);
    const double leaking = std::sqrt((order + n_derivatives) / (2 * (time + curvature(order))));
    double phase = std::min(leaking, tuning::homes::saturation * order);
    if (n_derivatives > 0) phase = std::max(phase, std::sqrt(n_derivatives / (2 * time)));
    double error = std::exp(log_leak(phase, order) - time * phase * phase);
    for (int n = 0; n < n_derivatives; ++n) error *= phase / side;
    return std::abs(term.weight) * dilution(geometry, term.width) * error;
}

Placement place_terms(const Mixture& terms, int n_derivatives, const Geometry& geometry, int order,
                      const PerLevel& sizes, double smooth_size, double budget) {
    Placement placement;
    const double longest = geometry.widest(0);
    double wide_sum = 0;
    for (const Term& term : terms) {
        const auto size = [&](int level) { return sizes[std::min(level + 1, deepest_level)]; };
        const auto error = [&](int level, int k) {
            return size(level) * unresolved(term, n_derivatives, geometry, level, k);
        };
        const auto boxes_wide = [&](int level) { return term.width / geometry.widest(level); };

        int home =
            std::clamp(std::ilogb(tuning::homes::narrowest * longest / (order * term.width)), 0, deepest_level + 1);
        while (home <= deepest_level && boxes_wide(home) * order < tuning::homes::narrowest) ++home;
        while (home <= deepest_level && error(home, order) > budget &&
               boxes_wide(home) <= tuning::homes::widest_to_move)
            ++home;

        // Rounding errors are in proportion to what a term does to the source's own scales.
        const double strength = std::abs(term.weight) * dilution(geometry, term.width) * size(home);
        const int felt = std::min<int>(home, std::ranges::find(sizes, sizes.back()) - sizes.begin());
        const double blur = std::max(term.width, geometry.narrowest(felt) / (order * order));
        if (term.width > longest && n_derivatives == 0) {
            // Terms wider than the domain are large and of either sign. Each alone sees only the smoothest modes.
            const double weight = term.weight * dilution(geometry, term.width);
            wide_sum += weight * size(home);
            placement.bound += std::abs(weight) * smooth_size;
        } else {
            placement.bound += strength / std::pow(blur, n_derivatives);
        }

        int needed = order;
        if (home <= deepest_level) {
            while (needed > min_order && error(home, needed - 1) <= tuning::homes::lowering_share * budget) --needed;
            if (strength / std::pow(term.width, n_derivatives) <= tuning::homes::lowering_share * budget) needed = 0;
            const double missed = needed > 0 ? error(home, needed) : strength / std::pow(term.width, n_derivatives);
            const double felt_error = missed > budget ? missed : tuning::homes::felt * missed;
            placement.error = std::hypot(placement.error, felt_error);
        }
        placement.terms.push_back({term, home, needed});
    }
    placement.bound += std::abs(wide_sum);
    return placement;
}

}  // namespace greenleaf::internal::operators
