#include "kernel/radial_kernel.hpp"

#include <doctest/doctest.h>

#include <cmath>
#include <functional>
#include <numbers>

#include "kernel/gauss_rules.hpp"

namespace greenleaf::internal::kernel {
namespace {

using std::numbers::pi;

/// In a box of side 2, relative to the kernel at that distance plus `offset`.
void check_kernel(int dimension, double alpha, double mu, const std::function<double(double)>& exact,
                  double offset = 0) {
    const Geometry geometry(dimension, {{}, {2, 2, 2}});
    for (const double precision : {1e-3, 1e-7, 1e-12}) {
        const Mixture terms = RadialKernel::power(1, alpha, mu, 2).terms(geometry, precision);
        for (int n = 0; n < 40; ++n) {
            const double r = 2 * std::pow(0.7, n);
            INFO("dimension ", dimension, ", alpha ", alpha, ", precision ", precision, ", r ", r);
            const double value = value_of(terms, dimension, r / 2) / std::pow(2, dimension);
            CHECK(std::abs(value - exact(r)) <= 2 * precision * (std::abs(exact(r)) + offset));
        }
    }
}

TEST_CASE("the sums of Gaussians equal the kernels' closed forms, with their constants") {
    check_kernel(3, 1, 0, [](double r) { return 1 / (4 * pi * r); });
    check_kernel(
        2, 1, 0, [](double r) { return -std::log(r) / (2 * pi); }, 0.1);
    check_kernel(
        1, 1, 0, [](double r) { return -r / 2; }, 0.1);
    check_kernel(3, 1, 1e-7, [](double r) { return std::exp(-1e-7 * r) / (4 * pi * r); });
    check_kernel(
        2, 1, 3, [](double r) { return std::cyl_bessel_k(0, 3 * r) / (2 * pi); }, 0.1);
    check_kernel(
        1, 1, 3, [](double r) { return std::exp(-3 * r) / 6; }, 0.1);
    check_kernel(
        3, 2, 3, [](double r) { return std::exp(-3 * r) / (24 * pi); }, 0.01);
    check_kernel(3, 0.5, 0, [](double r) { return 1 / (2 * pi * pi * r * r); });
}

TEST_CASE("a Gauss rule has its measure's moments") {
    Rule<double> measure;
    for (int n = 0; n < 80; ++n) {
        measure.nodes.push_back(std::exp(-0.3 * n));
        measure.weights.push_back(std::exp(-0.45 * n));
    }
    const auto moment = [](const Rule<double>& rule, int power) {
        double sum = 0;
        for (std::size_t n = 0; n < rule.nodes.size(); ++n) sum += rule.weights[n] * std::pow(rule.nodes[n], power);
        return sum;
    };
    for (const int length : {1, 4, 12}) {
        const Rule<double> rule = GaussRules(measure).rule(length);
        REQUIRE(std::ssize(rule.nodes) == length);
        for (int power = 0; power < 2 * length; ++power) {
            CHECK(moment(rule, power) == doctest::Approx(moment(measure, power)).epsilon(1e-13));
        }
    }
}

}  // namespace
}  // namespace greenleaf::internal::kernel
