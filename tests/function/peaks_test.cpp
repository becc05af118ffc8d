// A low, narrow peak on a wide bump. Few samples touch it, so its coefficients can seem to decay when they do not.

#include <fmt/format.h>

#include "engine.hpp"
#include "formula/formula.hpp"
#include "function/sources/gaussian_source.hpp"

namespace greenleaf::internal::testing {
namespace {

/// A function of u, the distance from the peak in widths, and of its square q.
struct Shape {
    const char* formula;
    double (*value)(double u);
};

constexpr Shape bell{"exp(-q)", [](double u) { return std::exp(-u * u); }};

struct PeakCase {
    int dimension;
    Norm norm;
    double tolerance;
    Bump wide;
    Bump peak;
    Shape shape = bell;

    [[nodiscard]] double width() const { return 1 / std::sqrt(peak.exponent); }

    double operator()(const Vector& x) const {
        return std::exp(-wide.exponent * squared_distance(x, wide.at, dimension)) +
               peak.amplitude * shape.value(std::sqrt(squared_distance(x, peak.at, dimension)) / width());
    }

    [[nodiscard]] std::string square_of(const Bump& bump) const {
        std::string sum = "0";
        for (int axis = 0; axis < dimension; ++axis) sum += fmt::format(" + ({} - {})^2", "xyz"[axis], bump.at[axis]);
        return fmt::format("{} * ({})", bump.exponent, sum);
    }

    [[nodiscard]] Source formula() const {
        return formula_source(
            Formula(fmt::format("exp(-{}) + ({}) * ({})", square_of(wide), peak.amplitude, shape.formula),
                    {{"q", square_of(peak)}, {"u", fmt::format("(x - {}) / {}", peak.at[0], width())}}, dimension));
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

SpacePtr space_for(const PeakCase& exact) {
    return space_of(exact.dimension, {.tolerance = exact.tolerance, .norm = exact.norm});
}

void check_each_source(const PeakCase& exact) {
    const SpacePtr space = space_for(exact);
    const auto error = [&](const Source& source) { return error_at_peak(decompose(space, source, context()), exact); };
    INFO("dimension ", exact.dimension, ", norm ", static_cast<int>(exact.norm));
    CHECK(error(exact.formula()) <= exact.tolerance);
    CHECK(error(gaussian_source(space->geometry, {exact.wide, exact.peak}, exact.norm)) <= exact.tolerance);
    CHECK(error(callable(exact, {{exact.peak.at, exact.width()}})) <= exact.tolerance);
}

TEST_CASE("a low, narrow peak on a face is resolved in the max norm") {
    check_each_source({1, Norm::max, 1.2017824e-6, {{0.45290973}, 279.1626, 1}, {{0.6875}, 7.154377e8, -9.2538e-6}});
}

TEST_CASE("random low, narrow peaks meet the tolerance from each kind of source") {
    for (int dimension = 1; dimension <= 3; ++dimension) {
        const unsigned n_cases = std::array{200, 30, 3}[dimension - 1];
        for (const Norm norm : {Norm::l2, Norm::max}) {
            for (unsigned seed = 0; seed < n_cases; ++seed) {
                CAPTURE(seed);
                check_each_source(random_peak_case(seed, dimension, norm));
            }
        }
    }
}

TEST_CASE("a formula's low, narrow peak of any shape meets the tolerance") {
    constexpr std::array<Shape, 6> shapes{
        {{"1 / (1 + q)", [](double u) { return 1 / (1 + u * u); }},
         {"1 / (1 + u^4)", [](double u) { return 1 / (1 + std::pow(u, 4)); }},
         {"1 / cosh(u)", [](double u) { return 1 / std::cosh(u); }},
         {"tanh(u + 1) - tanh(u - 1)", [](double u) { return std::tanh(u + 1) - std::tanh(u - 1); }},
         {"exp(-abs(u))", [](double u) { return std::exp(-u); }},
         {"max(0, 1 - abs(u))", [](double u) { return std::max(0.0, 1 - u); }}}};
    for (const Shape& shape : shapes) {
        for (const Norm norm : {Norm::l2, Norm::max}) {
            for (unsigned seed = 0; seed < 200; ++seed) {
                PeakCase exact = random_peak_case(seed, 1, norm);
                exact.shape = shape;
                INFO(std::string(shape.formula), ", norm ", static_cast<int>(norm), ", seed ", seed);
                CHECK(error_at_peak(decompose(space_for(exact), exact.formula(), context()), exact) <= exact.tolerance);
            }
        }
    }
}

}  // namespace
}  // namespace greenleaf::internal::testing
