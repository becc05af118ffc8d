// A low, narrow peak on a wide bump. Few samples touch it, so its coefficients can seem to decay when they do not.

#include <fmt/format.h>

#include "engine.hpp"
#include "formula/formula.hpp"
#include "function/gaussian_source.hpp"

namespace greenleaf::detail::testing {
namespace {

struct PeakCase {
    int dimension;
    Norm norm;
    double tolerance;
    Bump wide;
    Bump peak;

    [[nodiscard]] double width() const { return 1 / std::sqrt(peak.exponent); }

    double operator()(const Vector& x) const {
        return wide.amplitude * std::exp(-wide.exponent * squared_distance(x, wide.at, dimension)) +
               peak.amplitude * std::exp(-peak.exponent * squared_distance(x, peak.at, dimension));
    }

    [[nodiscard]] std::string formula() const {
        std::string text = "0";
        for (const Bump& bump : {wide, peak}) {
            text += fmt::format(" + ({}) * exp(-{} * (0", bump.amplitude, bump.exponent);
            for (int axis = 0; axis < dimension; ++axis)
                text += fmt::format(" + ({} - {})^2", "xyz"[axis], bump.at[axis]);
            text += "))";
        }
        return text;
    }

    /// The bump's norm, which the peak hardly changes.
    [[nodiscard]] double size() const {
        return norm == Norm::max ? 1 : std::pow(pi / (2 * wide.exponent), 0.25 * dimension);
    }
};

/// The peak is worth 2 to 20 tolerances, and mostly lies on or beside a face, where the nodes crowd.
PeakCase random_peak_case(unsigned seed, int dimension, Norm norm) {
    std::mt19937_64 random(seed);
    const auto between = [&](double low, double high) { return std::uniform_real_distribution(low, high)(random); };
    PeakCase drawn{
        dimension, norm, std::pow(10, between(dimension == 3 ? -5 : -8, -3)), {{}, between(150, 400), 1}, {}};
    drawn.peak.exponent = std::pow(10, between(5, 9));
    for (int axis = 0; axis < dimension; ++axis) {
        drawn.wide.at[axis] = between(0.4, 0.6);
        const double on_face = std::round(between(2, 14)) / 16;
        drawn.peak.at[axis] = on_face + std::array{0.0, 0.0, 3 * drawn.width(), 0.03}[random() % 4] * between(-1, 1);
    }
    const double share = norm == Norm::max ? 1 : std::pow(drawn.wide.exponent / drawn.peak.exponent, 0.25 * dimension);
    drawn.peak.amplitude = (seed % 2 == 0 ? 1 : -1) * between(2, 20) * drawn.tolerance / share;
    return drawn;
}

/// The relative error on a grid over the peak alone, which random points of the leaves would pass by.
double error_at_peak(const Field& field, const PeakCase& exact) {
    constexpr int reach = 10;
    const double step = 0.3 * exact.width();
    const int n_points = static_cast<int>(std::pow(2 * reach + 1, exact.dimension));
    double error = 0;
    for (int n = 0; n < n_points; ++n) {
        Vector x{};
        for (int axis = 0, rest = n; axis < exact.dimension; ++axis, rest /= 2 * reach + 1) {
            x[axis] = exact.peak.at[axis] + step * (rest % (2 * reach + 1) - reach);
        }
        const double miss = std::pow(evaluate(field, x) - exact(x), 2);
        if (std::isnan(miss)) return miss;
        error = exact.norm == Norm::max ? std::max(error, miss) : error + miss * std::pow(step, exact.dimension);
    }
    return std::sqrt(error) / exact.size();
}

void check_each_source(const PeakCase& exact) {
    const SpacePtr space = space_of(exact.dimension, {.tolerance = exact.tolerance, .norm = exact.norm});
    const std::array<std::pair<std::string, Source>, 3> sources{
        {{"formula", formula_source(Formula(exact.formula(), {}, exact.dimension))},
         {"Gaussians", gaussian_source(space->geometry, {exact.wide, exact.peak}, exact.norm)},
         {"hinted callable", callable(exact, {{exact.peak.at, exact.width()}})}}};
    for (const auto& source : sources) {
        INFO(source.first, ": ", exact.formula(), ", tolerance ", exact.tolerance);
        CHECK(error_at_peak(decompose(space, source.second, context()), exact) <= exact.tolerance);
    }
}

TEST_CASE("a low, narrow peak on a face is resolved in the max norm") {
    check_each_source({1, Norm::max, 1.2017824e-6, {{0.45290973}, 279.1626, 1}, {{0.6875}, 7.154377e8, -9.2538e-6}});
}

TEST_CASE("random low, narrow peaks meet the tolerance from each kind of source") {
    for (int dimension = 1; dimension <= 3; ++dimension) {
        const unsigned n_cases = std::array{400, 60, 4}[dimension - 1];
        for (const Norm norm : {Norm::l2, Norm::max}) {
            for (unsigned seed = 0; seed < n_cases; ++seed) check_each_source(random_peak_case(seed, dimension, norm));
        }
    }
}

}  // namespace
}  // namespace greenleaf::detail::testing
