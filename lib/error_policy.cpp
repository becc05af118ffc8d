#include "error_policy.hpp"

#include <algorithm>
#include <cmath>

#include "tuning.hpp"

namespace greenleaf::internal {

int ErrorPolicy::default_order(double tolerance) const {
    const auto [first, per_digit] = dimension == 3 ? tuning::order::line_in_3d : tuning::order::line_under_3d;
    return std::clamp(static_cast<int>(std::lround(first - per_digit * std::log10(tolerance))),
                      tuning::order::range.front(), tuning::order::range.back());
}

/// It takes the constant and two pairs of degrees to see coefficients decay. With under a degree for each digit, beside
/// the pair that measures the error, a Gaussian is resolved only over a very wide band.
bool ErrorPolicy::is_adequate(double precision) const {
    return order >= 5 && order >= 1 - std::log10(precision);
}

/// One more pair of degrees measures the error, and another shows its decay. Where the modes are many, the corners of
/// their cube serve instead.
int ErrorPolicy::sampling_order(double tolerance) const {
    return has_many_modes() && is_adequate(tolerance) ? order : order + 4;
}

int ErrorPolicy::first_resolution() const {
    return tuning::sampling::first_resolution[dimension - 1];
}

int ErrorPolicy::scan_resolution() const {
    return tuning::sampling::scan_resolution[dimension - 1];
}

double ErrorPolicy::aliasing_factor() const {
    return norm == Norm::max ? 1 : tuning::safety;
}

/// Modes add up at random, or with one sign. In 1D the first is exact, for a pair of degrees.
double ErrorPolicy::tail_peak() const {
    return std::max(2 * std::pow(order, 0.5 * dimension),
                    tuning::tail::coherent_peak * std::pow(order, dimension - 0.5));
}

/// A polynomial grows by the root of its order towards each face, and in 3D the check points lie on edges.
double ErrorPolicy::slack_on_faces() const {
    return tuning::sampling::slack_on_faces * (dimension == 3 ? order : std::sqrt(order));
}

double ErrorPolicy::share_of_sweeps() const {
    return dimension == 3 && norm == Norm::l2 ? tuning::share::loose_bounds : tuning::minor;
}

/// The bound is for the worst plane wave. In 1D a source can consist of little else, while in more dimensions at most
/// about half of it varies along any one axis.
double ErrorPolicy::attained_at_home() const {
    return 1.0 / std::min(dimension, 2);
}

double ErrorPolicy::spike_factor() const {
    return norm == Norm::max ? tuning::stages::spike_factor : 1;
}

/// Along a curve or a surface the tree soon doubles. At points it grows slowly, and there is time to be sure.
bool ErrorPolicy::shows_spikes(int n_idle_passes, bool has_doubled) const {
    return norm == Norm::max && (jumps_are_points() ? n_idle_passes >= tuning::iteration::patience : has_doubled);
}

double ErrorPolicy::state_over_root() const {
    return weighs_narrow_errors() ? tuning::safety : 1;
}

/// In L2 pruning takes the small boxes at peaks first, and users read values there, so it gets less.
double ErrorPolicy::share_of_pruning() const {
    return weighs_narrow_errors() ? tuning::share::pruning : tuning::share::details;
}

double ErrorPolicy::share_before_pruning() const {
    if (norm == Norm::l2) return 1;
    // Under 3D a result's error is often all in one box, and then a second try would be the rule.
    return dimension == 3 ? tuning::aim : 1 / tuning::margin;
}

bool ErrorPolicy::spans_many_scales(int n_scales) const {
    return n_scales + dimension >= tuning::judge::sharp_scales;
}

/// Bounds are reached by the worst wave, and a result with leaves on several scales holds waves of all lengths. In 1D
/// they are too few for that, and only in 3D are there enough to do without any measured part.
bool ErrorPolicy::is_sharp(double estimate, double measured, int n_scales) const {
    if (estimate <= tuning::judge::most_over_measured * dimension * measured) return true;
    return norm == Norm::l2 && dimension > 1 && spans_many_scales(n_scales) &&
           (has_many_modes() || tuning::negligible * estimate <= measured);
}

}  // namespace greenleaf::internal
