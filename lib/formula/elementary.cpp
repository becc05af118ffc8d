#include "formula/elementary.hpp"

#include <array>
#include <numbers>

namespace greenleaf::internal::formula {
namespace {

using enum Elementary::Shape;
using std::numbers::pi;
constexpr double infinity = Interval::infinity;

constexpr auto all_elementary = std::to_array<Elementary>({
    {"sqrt", [](double x) { return std::sqrt(x); }, monotone, &VectorMath::sqrt, {0, infinity}},
    {"exp", [](double x) { return std::exp(x); }, exponential, &VectorMath::exp},
    {"expm1", [](double x) { return std::expm1(x); }, exponential},
    {"log", [](double x) { return std::log(x); }, monotone, &VectorMath::log, {0, infinity}},
    {"log1p", [](double x) { return std::log1p(x); }, monotone, nullptr, {-1, infinity}},
    {"sin", [](double x) { return std::sin(x); }, sine, &VectorMath::sin},
    {"cos", [](double x) { return std::cos(x); }, cosine, &VectorMath::cos},
    {"tan", [](double x) { return std::tan(x); }, tangent},
    {"asin", [](double x) { return std::asin(x); }, monotone, nullptr, {-1, 1}},
    {"acos", [](double x) { return std::acos(x); }, monotone, nullptr, {-1, 1}},
    {"atan", [](double x) { return std::atan(x); }, sigmoid},
    {"sinh", [](double x) { return std::sinh(x); }},
    {"cosh", [](double x) { return std::cosh(x); }, even, &VectorMath::cosh},
    {"tanh", [](double x) { return std::tanh(x); }, sigmoid, &VectorMath::tanh},
    {"asinh", [](double x) { return std::asinh(x); }},
    {"acosh", [](double x) { return std::acosh(x); }, monotone, nullptr, {1, infinity}},
    {"atanh", [](double x) { return std::atanh(x); }, monotone, nullptr, {-1, 1}},
    {"erf", [](double x) { return std::erf(x); }, sigmoid, &VectorMath::erf},
    {"erfc", [](double x) { return std::erfc(x); }, sigmoid},
});

/// How far `arguments` are from the nearest of `phase` + k `period`.
double distance_to_lattice(Interval arguments, double phase, double period) {
    if (!arguments.is_finite()) return 0;
    const double above = phase + period * std::ceil((arguments.lower - phase) / period);
    return std::min(arguments.distance_to(above), arguments.distance_to(above - period));
}

/// A value that only the rounding of its argument keeps from 0 is 0, so that sin(pi x) vanishes on the face x = 1.
Interval at_ends(double (*wave)(double), Interval arguments) {
    const auto at = [&](double x) {
        const double value = wave(x);
        return std::abs(value) < rounding_residue * std::abs(x) ? 0 : value;
    };
    return between(at(arguments.lower), at(arguments.upper));
}

Interval bound_wave(double (*wave)(double), Interval arguments, double crest) {
    constexpr double largest_with_a_phase = 1e12;
    if (arguments.magnitude() > largest_with_a_phase) return {-1, 1};
    Interval values = at_ends(wave, arguments);
    if (distance_to_lattice(arguments, crest, 2 * pi) == 0) values.upper = 1;
    if (distance_to_lattice(arguments, crest + pi, 2 * pi) == 0) values.lower = -1;
    return values;
}

}  // namespace

Interval Elementary::bound(Interval arguments) const {
    if (shape == sine) return bound_wave(at, arguments, pi / 2);
    if (shape == cosine) return bound_wave(at, arguments, 0);
    if (shape == tangent) return clearance(arguments) == 0 ? Interval{} : at_ends(at, arguments);
    if (shape == even) arguments = absolute(arguments);
    Interval values = between(at(std::clamp(arguments.lower, domain.lower, domain.upper)),
                              at(std::clamp(arguments.upper, domain.lower, domain.upper)));
    // An exponential that underflows is still no zero, so 1/(exp(u) + exp(-u)) has a peak and not a pole.
    if (shape == exponential && values.lower == 0 && arguments.lower < -1) {
        values.lower = std::min(values.upper, std::numeric_limits<double>::min());
    }
    return values;
}

double Elementary::clearance(Interval arguments) const {
    if (shape == tangent) return distance_to_lattice(arguments, pi / 2, pi);
    const double below = domain.lower == -infinity ? infinity : arguments.lower - domain.lower;
    const double above = domain.upper == infinity ? infinity : domain.upper - arguments.upper;
    return std::max(0.0, std::min(below, above));
}

std::span<const Elementary> elementary_functions() {
    return all_elementary;
}

}  // namespace greenleaf::internal::formula
