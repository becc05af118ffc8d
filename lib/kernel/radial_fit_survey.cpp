#include "kernel/radial_fit_survey.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <numbers>
#include <ranges>

#include "basis/legendre.hpp"
#include "greenleaf/errors.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::kernel {
namespace {

/// These put a sample at every 1% of the radius, and integrate all that Gaussians can fit to rounding.
constexpr int nodes_per_shell = 17;
constexpr int shells_per_octave = 4;

/// Thirty decades inside the finest radius, a singular kernel is a plain power.
constexpr int core_octaves = 100;

/// An endless kernel has ended after this many negligible octaves, and must do so within the second number.
constexpr int negligible_octaves = 40;
constexpr int max_octaves = 240;

/// Shells that hold less than this part of the mass change no digit of it.
constexpr double negligible = 1e-18;

/// Samples shell after shell in one direction.
struct Scan {
    std::vector<RadialShell> shells;
    double mass = 0;
    int n_negligible = 0;

    /// Returns false at the end of the kernel. Formulas overflow far from where they matter, as exp(r)/(1 + exp(2r))
    /// does, so a value that is not finite is no fault once the kernel has died away.
    bool add(RadialShell shell) {
        if (!std::isfinite(shell.mass) && n_negligible > 0) return false;
        require_finite(shell);
        mass += shell.mass;
        n_negligible = shell.mass < negligible * mass ? n_negligible + 1 : 0;
        shells.push_back(std::move(shell));
        return true;
    }
};

[[noreturn]] void fail_on_tail(const std::vector<RadialShell>& shells, int dimension) {
    const RadialShell& last = shells.back();
    if (last.mass < 0.5 * shells[shells.size() - negligible_octaves * shells_per_octave].mass) {
        throw ToleranceError(fmt::format(
            "the kernel decays too slowly for periodic or mirrored images, or for a product: it still counts "
            "at r = {:.3g}; use it alone between free walls, or screen it",
            last.outer));
    }
    throw InputError(
        fmt::format("the kernel has no finite integral over all space, which images in walls and products need; "
                    "it must fall faster than r^-{}, or stand alone between free walls",
                    dimension));
}

Scan scan_outwards(const std::function<double(double)>& profile, int dimension, double finest, double reach) {
    const bool endless = std::isinf(reach);
    const double n_octaves = endless ? max_octaves : std::log2(reach / finest);
    const int n_shells = static_cast<int>(std::ceil(n_octaves * shells_per_octave));
    Scan scan;
    double inner = finest;
    for (int i = 1; i <= n_shells; ++i) {
        const double outer = i == n_shells && !endless ? reach : finest * std::exp2(n_octaves * i / n_shells);
        if (!scan.add(sample_shell(profile, dimension, inner, outer, nodes_per_shell))) break;
        if (endless && scan.n_negligible >= negligible_octaves * shells_per_octave) break;
        inner = outer;
    }
    if (endless && scan.n_negligible == 0 && scan.mass > 0) fail_on_tail(scan.shells, dimension);
    return scan;
}

Scan scan_inwards(const std::function<double(double)>& profile, int dimension, double finest, double mass_outside) {
    Scan scan;
    for (int i = 0; i < core_octaves; ++i) {
        const double outer = std::ldexp(finest, -i);
        if (!scan.add(sample_shell(profile, dimension, outer / 2, outer, nodes_per_shell))) break;
        if (scan.mass == 0 && mass_outside > 0) scan.n_negligible = 1;
    }
    return scan;
}

/// The rest of the geometric series that starts with the integrals of these shells.
double series_after(const RadialShell& first, const RadialShell& second) {
    return second.integral * second.mass / (first.mass - second.mass);
}

void extrapolate_core(const Scan& core, int dimension, RadialSurvey& survey) {
    constexpr double slowest_decay = 1 - 1e-6;  // Per octave. Rounding cannot fake this.
    if (core.n_negligible > 0 || core.mass == 0) return;
    const auto last = core.shells.rbegin();
    if (!(last[0].mass < slowest_decay * last[1].mass && last[1].mass < slowest_decay * last[2].mass)) {
        throw InputError(fmt::format(
            "the kernel is not integrable at r = 0; in {0}D it must grow more slowly than r^-{0} there", dimension));
    }
    survey.core_integral = series_after(last[1], last[0]);
    survey.core_error = std::abs(series_after(last[2], last[1]) - last[0].integral - survey.core_integral);
}

/// Returns the whole mass.
double set_references(std::vector<RadialShell>& shells, int dimension, double finest, double mass) {
    for (RadialShell& shell : shells) {
        shell.reference = mass;
        mass += shell.mass;
    }
    double reference = mass;
    for (RadialShell& shell : std::views::reverse(shells)) {
        if (shell.inner >= finest) {
            reference = std::max(shell.reference, reference * std::pow(shell.inner / shell.outer, dimension));
        }
        shell.reference = reference;
    }
    return mass;
}

double find_narrowest(const std::vector<RadialShell>& shells, double finest, double precision) {
    double moment = 0;
    for (const RadialShell& shell : shells) {
        moment += shell.mass * shell.outer / finest;
        if (moment > tuning::negligible * tuning::negligible * precision * shell.reference || shell.inner >= finest)
            return shell.inner;
    }
    return finest;
}

double find_extent(const std::vector<RadialShell>& shells, double allowed) {
    double tail = 0;
    for (const RadialShell& shell : std::views::reverse(shells)) {
        tail += shell.mass;
        if (tail > allowed) return shell.outer;
    }
    return shells.front().outer;
}

}  // namespace

RadialShell sample_shell(const std::function<double(double)>& profile, int dimension, double inner, double outer,
                         int n_nodes) {
    constexpr std::array sphere_area{2.0, 2 * std::numbers::pi, 4 * std::numbers::pi};
    thread_local std::map<int, Rule<double>> rules;
    Rule<double>& rule = rules[n_nodes];
    if (rule.nodes.empty()) rule = gauss_legendre<double>(n_nodes);

    const double span = std::log(outer / inner);
    RadialShell shell{inner, outer};
    for (int i = 0; i < n_nodes; ++i) {
        const double radius = inner * std::exp(span * rule.nodes[i]);
        const double volume = sphere_area.at(dimension - 1) * std::pow(radius, dimension) * span * rule.weights[i];
        const double value = profile(radius);
        shell.samples.push_back({radius, volume, value});
        shell.integral += volume * value;
        shell.mass += volume * std::abs(value);
    }
    return shell;
}

void require_finite(const RadialShell& shell) {
    for (const auto& [radius, volume, value] : shell.samples) {
        if (std::isfinite(volume * value)) continue;
        throw InputError(fmt::format("the kernel is {} at r = {:.3g}; it must be finite for every r > 0 and integrable",
                                     std::isnan(value) ? "not a number" : "infinite", radius));
    }
}

RadialSurvey::RadialSurvey(const std::function<double(double)>& profile, int dimension, double finest, double reach,
                           double precision) {
    const Scan outside = scan_outwards(profile, dimension, finest, reach);
    const Scan core = scan_inwards(profile, dimension, finest, outside.mass);
    extrapolate_core(core, dimension, *this);
    shells.assign(core.shells.rbegin(), core.shells.rend());
    shells.insert(shells.end(), outside.shells.begin(), outside.shells.end());
    mass = set_references(shells, dimension, finest, std::abs(core_integral));
    narrowest = find_narrowest(shells, finest, precision);
    extent = std::max(find_extent(shells, tuning::negligible * tuning::negligible * precision * mass), 2 * narrowest);
}

}  // namespace greenleaf::internal::kernel
