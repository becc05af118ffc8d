#include "function/sources/spline.hpp"

#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <numbers>
#include <random>

namespace greenleaf::internal::function {
namespace {

using Curve = std::function<double(double)>;

/// `position` counts steps from the first sample of a line.
double spline_at(const Spline& spline, double position) {
    const double knot_span = std::floor(position);
    const auto weights = b_splines(position - knot_span);
    double sum = 0;
    for (std::size_t k = 0; k < spline_support; ++k)
        sum += weights[k] * spline.coefficients.at(static_cast<std::size_t>(knot_span + 1) + k);
    return sum;
}

/// Samples at the centres of `n` knot spans of [0, 1].
SplineData sampled(const Curve& curve, std::size_t n, SplineEnds ends) {
    std::vector<double> values(n);
    for (std::size_t i = 0; i < n; ++i) values[i] = curve((static_cast<double>(i) + 0.5) / static_cast<double>(n));
    return {1, {n, 1, 1}, {ends}, values};
}

double relative_error(const Curve& curve, const SplineData& data) {
    Context context;
    const Spline spline = fit_spline(data, context);
    constexpr int n_checks = 2003;
    double error = 0;
    double size = 0;
    for (int i = 0; i < n_checks; ++i) {
        const double x = (i + 0.5) / n_checks;
        error = std::hypot(error, spline_at(spline, x * static_cast<double>(data.counts[0]) - 0.5) - curve(x));
        size = std::hypot(size, curve(x));
    }
    return error / size;
}

Curve bell(double exponent) {
    return [exponent](double x) { return std::exp(-exponent * (x - 0.47) * (x - 0.47)); };
}

TEST_CASE("the B-splines are the eighth differences of a truncated power") {
    for (const double t : {0.0, 0.3, 1.0}) {
        for (int k = 0; k <= spline_degree; ++k) {
            double sum = 0;
            double binomial = 1;
            for (int j = 0; j <= spline_degree - k; ++j) {
                sum += binomial * std::pow(t + spline_degree - k - j, spline_degree) / 5040;
                binomial *= -(8.0 - j) / (j + 1);
            }
            CHECK(std::abs(b_splines(t)[k] - sum) < 1e-12);
        }
    }
}

TEST_CASE("a spline passes through its samples, however few") {
    std::mt19937 random(1);
    std::uniform_real_distribution<double> uniform(-1, 1);
    Context context;
    for (const std::size_t n : {1, 2, 3, 4, 5, 6, 7, 8, 9, 15, 70, 150}) {
        for (const SplineEnds ends : {SplineEnds::periodic, SplineEnds::beyond_samples}) {
            const SplineData data = sampled([&](double) { return uniform(random); }, n, ends);
            const Spline spline = fit_spline(data, context);
            for (std::size_t i = 0; i < n; ++i)
                CHECK(std::abs(spline_at(spline, static_cast<double>(i)) - data.values[i]) < 1e-12);
            if (ends == SplineEnds::periodic) {
                CHECK(std::abs(spline_at(spline, -0.4) - spline_at(spline, static_cast<double>(n) - 0.4)) < 1e-12);
            }
        }
    }
}

TEST_CASE("a spline's error falls as the eighth power of the step, and as the sixth next to an end") {
    const auto gain = [](const Curve& curve, SplineEnds ends) {
        return relative_error(curve, sampled(curve, 48, ends)) / relative_error(curve, sampled(curve, 96, ends));
    };
    CHECK(gain(bell(150), SplineEnds::beyond_samples) > 256);
    CHECK(gain(bell(4), SplineEnds::beyond_samples) > 64);
    CHECK(gain([](double x) { return std::exp(std::sin(2 * std::numbers::pi * x)); }, SplineEnds::periodic) > 256);
}

TEST_CASE("the interpolation error is estimated to a factor of 5 if the samples show what causes it") {
    Context context;
    for (const std::size_t n : {32, 64, 128}) {
        // Midway between two samples a cusp would look like a smooth peak.
        const double sample = 0.5 + 0.5 / static_cast<double>(n);
        const Curve cusp = [sample](double x) { return std::exp(-30 * std::abs(x - sample)); };
        for (const Curve& curve : {bell(150), bell(600), cusp}) {
            const SplineData data = sampled(curve, n, SplineEnds::beyond_samples);
            const double ratio = interpolation_error(data, context) / relative_error(curve, data);
            CHECK(ratio > 0.2);
            CHECK(ratio < 5);
        }
    }
}

}  // namespace
}  // namespace greenleaf::internal::function
