#pragma once

#include <algorithm>
#include <cmath>
#include <limits>

#include "layers.hpp"

namespace greenleaf::internal::formula {

/// The numbers from `lower` to `upper`, which may be infinite but are never NaN. Rounding is not directed: a bound
/// may be off by as much as the values that it bounds.
struct Interval {
    static constexpr double infinity = std::numeric_limits<double>::infinity();

    double lower = -infinity;
    double upper = infinity;

    static constexpr Interval none() { return {infinity, -infinity}; }

    [[nodiscard]] bool is_empty() const { return lower > upper; }
    [[nodiscard]] bool is_point() const { return lower == upper; }
    [[nodiscard]] bool is_finite() const { return magnitude() < infinity; }
    [[nodiscard]] bool contains(double x) const { return lower <= x && x <= upper; }
    [[nodiscard]] bool changes_sign() const { return lower < 0 && upper > 0; }
    [[nodiscard]] double width() const { return lower < upper ? upper - lower : 0; }
    [[nodiscard]] double magnitude() const { return std::max(std::abs(lower), std::abs(upper)); }
    [[nodiscard]] double distance_to(double x) const { return x < lower ? lower - x : (x > upper ? x - upper : 0); }
};

/// What rounding may leave of a number that should have cancelled, relative to it.
inline constexpr double rounding_residue = 4 * std::numeric_limits<double>::epsilon();

inline Interval between(double a, double b) {
    return {std::min(a, b), std::max(a, b)};
}

inline Interval hull(Interval a, Interval b) {
    return {std::min(a.lower, b.lower), std::max(a.upper, b.upper)};
}

inline Interval intersection(Interval a, Interval b) {
    return {std::max(a.lower, b.lower), std::min(a.upper, b.upper)};
}

inline Interval operator-(Interval a) {
    return {-a.upper, -a.lower};
}

/// An end that cancels to within rounding is 0, so that a step at 0.3 lies on a face at 0.1 + 0.2.
inline Interval operator+(Interval a, Interval b) {
    const auto end = [](double x, double y, double if_undefined) {
        const double sum = x + y;
        if (std::isnan(sum)) return if_undefined;
        return std::abs(sum) < rounding_residue * std::abs(x) ? 0 : sum;
    };
    return {end(a.lower, b.lower, -Interval::infinity), end(a.upper, b.upper, Interval::infinity)};
}

inline Interval operator-(Interval a, Interval b) {
    return a + -b;
}

inline Interval operator*(Interval a, Interval b) {
    const auto times = [](double x, double y) { return x == 0 || y == 0 ? 0 : x * y; };  // 0, even times infinity
    return hull(between(times(a.lower, b.lower), times(a.upper, b.upper)),
                between(times(a.lower, b.upper), times(a.upper, b.lower)));
}

inline Interval reciprocal(Interval a) {
    if (a.changes_sign() || a.magnitude() == 0) return {};
    return {a.upper == 0 ? -Interval::infinity : 1 / a.upper, a.lower == 0 ? Interval::infinity : 1 / a.lower};
}

inline Interval absolute(Interval a) {
    return {a.distance_to(0), a.magnitude()};
}

}  // namespace greenleaf::internal::formula
