#include "error_policy.hpp"

#include <algorithm>
#include <cmath>

#include "basis/legendre.hpp"
#include "tuning/function.hpp"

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
    return has_many_modes() && is_adequate(tolerance) ? order : std::min(order + 4, basis::max_order);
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

double ErrorPolicy::share_before_pruning() const {
    if (norm == Norm::l2) return 1;
    // Under 3D a result's error is often all in one box, and then a second try would be the rule.
    return dimension == 3 ? tuning::aim : 1 / tuning::margin;
}

/// Bounds are reached by the worst wave, and a result with leaves on several scales holds waves of all lengths. In 1D
/// they are too few for that.
bool ErrorPolicy::is_sharp(double estimate, double measured, int n_scales) const {
    return estimate <= tuning::judge::most_over_measured * dimension * measured ||
           (norm == Norm::l2 && dimension > 1 && n_scales + dimension >= tuning::judge::sharp_scales);
}

}  // namespace greenleaf::internal
