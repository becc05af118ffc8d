#include "kernel/radial_fit.hpp"

#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>
#include <string>
#include <vector>

#include "greenleaf/errors.hpp"

namespace greenleaf::internal::kernel {
namespace {

using std::numbers::pi;
constexpr double endless = std::numeric_limits<double>::infinity();

double value_of(const RadialFit& fit, double r) {
    double sum = 0;
    for (std::size_t m = 0; m < fit.weights.size(); ++m) sum += fit.weights[m] * std::exp(-fit.exponents[m] * r * r);
    return sum;
}

/// The fit's Fourier transform, in closed form.
double symbol_of(const RadialFit& fit, int dimension, double k) {
    double sum = fit.point_mass;
    for (std::size_t m = 0; m < fit.weights.size(); ++m) {
        const double exponent = fit.exponents[m];
        sum += fit.weights[m] * std::pow(pi / exponent, dimension / 2.0) * std::exp(-k * k / (4 * exponent));
    }
    return sum;
}

template <class Exception>
std::string refusal(double (*profile)(double), int dimension, double reach, double precision = 1e-6) {
    try {
        fit_radial(profile, dimension, 1e-4, reach, precision);
    } catch (const Exception& error) {
        return error.what();
    }
    return "accepted";
}

double number_after(const std::string& message, const std::string& words) {
    return std::stod(message.substr(message.find(words) + words.size()));
}

TEST_CASE("common kernels meet every precision in every ball, with terms that hardly cancel") {
    struct Case {
        std::string name;
        double (*profile)(double);
        int dimension;
        double reach;
    };
    constexpr double finest = 1e-4;
    for (const Case& kernel : std::vector<Case>{
             {"exp(-r)/r", [](double r) { return std::exp(-r) / r; }, 3, 40},
             {"erf(r)/r", [](double r) { return std::erf(r) / r; }, 3, 15},
             {"erfc(r)/r", [](double r) { return std::erfc(r) / r; }, 3, 15},
             {"1/(1+r^2)", [](double r) { return 1 / (1 + r * r); }, 1, 100},
             {"r^-1.5", [](double r) { return std::pow(r, -1.5); }, 3, 2},
             {"exp(-r)", [](double r) { return std::exp(-r); }, 2, 5},
             {"-log(r)", [](double r) { return -std::log(r); }, 2, 3},
             {"(1-r)*exp(-r)", [](double r) { return (1 - r) * std::exp(-r); }, 3, 50},
         }) {
        for (const double precision : {1e-3, 1e-6, 1e-9, 1e-12}) {
            CAPTURE(kernel.name);
            CAPTURE(precision);
            const RadialFit fit = fit_radial(kernel.profile, kernel.dimension, finest, kernel.reach, precision);
            CHECK(fit.error <= precision * fit.mass);
            CHECK(std::ranges::is_sorted(fit.exponents));
            RadialFit sizes = fit;
            for (double& weight : sizes.weights) weight = std::abs(weight);

            // The midpoint rule in log r shares no point with the fit's own check.
            constexpr int n_points = 1500;
            const double step = std::log(kernel.reach / finest) / n_points;
            double mass = std::abs(kernel.profile(finest)) * std::pow(finest, kernel.dimension) / kernel.dimension;
            double error = 0;
            double size = 0;
            int n_failed = 0;
            for (int i = 0; i < n_points; ++i) {
                const double r = finest * std::exp((i + 0.5) * step);
                const double volume = std::pow(r, kernel.dimension) * step;
                mass += volume * std::abs(kernel.profile(r));
                error += volume * std::abs(kernel.profile(r) - value_of(fit, r));
                size += volume * value_of(sizes, r);
                if (!(error <= precision * mass)) ++n_failed;
            }
            CHECK(n_failed == 0);
            CHECK(size < 30 * mass);
        }
    }
}

TEST_CASE("over all space the fit has the kernel's Fourier transform") {
    for (const double precision : {1e-4, 1e-8, 1e-12}) {
        CAPTURE(precision);
        const RadialFit yukawa = fit_radial([](double r) { return std::exp(-r) / r; }, 3, 1e-4, endless, precision);
        const RadialFit lorentz = fit_radial([](double r) { return 1 / (1 + r * r); }, 1, 1e-4, endless, precision);
        // Most of this one's mass lies in the point mass.
        const RadialFit steep =
            fit_radial([](double r) { return std::exp(-r) * std::pow(r, -0.99); }, 1, 1e-4, endless, precision);
        CHECK(std::abs(yukawa.mass / (4 * pi) - 1) < 1e-12);
        for (const double k : {0.0, 0.3, 2.0, 50.0}) {
            const double steep_symbol =
                2 * std::tgamma(1 - 0.99) * std::cos(0.01 * std::atan(k)) / std::pow(1 + k * k, 0.005);
            CHECK(std::abs(symbol_of(yukawa, 3, k) - 4 * pi / (1 + k * k)) < precision * 4 * pi);
            CHECK(std::abs(symbol_of(lorentz, 1, k) - pi * std::exp(-k)) < precision * pi);
            CHECK(std::abs(symbol_of(steep, 1, k) - steep_symbol) < precision * 200);
        }
    }
}

TEST_CASE("the fit does not depend on the units") {
    for (const double unit : {1e-15, 1e20}) {
        const auto profile = [=](double r) { return 1e-30 * std::exp(-r / unit) / r; };
        const RadialFit fit = fit_radial(profile, 3, 1e-4 * unit, endless, 1e-8);
        CHECK(std::abs(symbol_of(fit, 3, 0) / (4e-30 * pi * unit * unit) - 1) < 1e-8);
    }
}

TEST_CASE("a kernel may vanish at the origin or everywhere, or overflow after it has died away") {
    const RadialFit hollow = fit_radial([](double r) { return r * r * std::exp(-r * r); }, 1, 1e-6, endless, 1e-8);
    CHECK(std::abs(symbol_of(hollow, 1, 0) - std::sqrt(pi) / 2) < 1e-8);
    const auto overflowing = [](double r) { return std::exp(r) / (1 + std::exp(2 * r)); };
    CHECK(std::abs(symbol_of(fit_radial(overflowing, 1, 1e-6, endless, 1e-8), 1, 0) - pi / 2) < 2e-8);
    CHECK(fit_radial([](double) { return 0.0; }, 3, 1e-6, endless, 1e-8).weights.empty());
}

TEST_CASE("a smooth kernel gets no narrow terms, however fine the finest radius") {
    const RadialFit fit = fit_radial([](double r) { return 1 / (1 + r * r); }, 3, 1e-12, 10, 1e-9);
    CHECK(fit.exponents.back() < 100);
    CHECK(fit.point_mass == 0);
}

TEST_CASE("a kernel that has no fit is refused with the error reached and its radius") {
    const std::string wave = refusal<ToleranceError>([](double r) { return std::cos(40 * r) / r; }, 3, 2);
    CHECK(number_after(wave, "error reached is ") > 0.1);
    CHECK(number_after(wave, "near r = ") > 0.1);

    const auto with_shell = [](double r) { return 1 / r + 0.01 * std::exp(-std::pow((r - 0.7) / 0.005, 2)); };
    CHECK(std::abs(number_after(refusal<ToleranceError>(with_shell, 3, 2), "near r = ") - 0.7) < 0.15);
    const auto cut_off = [](double r) { return r < 0.5 ? 1 / r : 0; };
    CHECK(std::abs(number_after(refusal<ToleranceError>(cut_off, 3, 2), "near r = ") - 0.5) < 0.15);
}

TEST_CASE("a kernel that is not finite or not integrable is refused") {
    const auto says = [](const std::string& message, const char* words) {
        return message.find(words) != std::string::npos;
    };
    CHECK(says(refusal<InputError>([](double r) { return 1 / r; }, 1, 2), "not integrable at r = 0"));
    CHECK(says(refusal<InputError>([](double r) { return std::pow(r, -6); }, 3, 2), "not integrable at r = 0"));
    CHECK(says(refusal<InputError>([](double r) { return 1 / r; }, 3, endless), "no finite integral"));
    CHECK(says(refusal<InputError>([](double r) { return 1 / (1 + r); }, 1, endless), "no finite integral"));
    CHECK(says(refusal<InputError>([](double r) { return std::sqrt(1 - r); }, 3, 2), "not a number at r = 1"));
    CHECK(says(refusal<ToleranceError>([](double r) { return std::pow(1 + r, -1.05); }, 1, endless), "too slowly"));
}

}  // namespace
}  // namespace greenleaf::internal::kernel
