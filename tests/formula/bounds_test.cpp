#include <doctest/doctest.h>
#include <fmt/format.h>

#include <cmath>
#include <numbers>
#include <random>
#include <string>

#include "basis/legendre.hpp"
#include "engine.hpp"
#include "formula/formula.hpp"
#include "function/refinement/decomposition.hpp"

namespace greenleaf::internal::testing {
namespace {

constexpr int order = 8;

Roughness report_on(const std::string& text, int dimension, const Box& box) {
    std::array<std::vector<double>, 3> points{{{0}, {0}, {0}}};
    for (int axis = 0; axis < dimension; ++axis) {
        points[axis] = gauss_legendre<double>(order).nodes;
        for (double& x : points[axis]) x = box.lower[axis] + x * (box.upper[axis] - box.lower[axis]);
    }
    std::vector<double> values(points[0].size() * points[1].size() * points[2].size());
    return formula_source(Formula(text, {}, dimension))->sample(box, {points[0], points[1], points[2]}, values);
}

/// A formula whose bounds are ignored.
class SamplesOnly final : public SampledSource {
public:
    explicit SamplesOnly(const SampledSource& formula) : formula_(formula) {}
    Roughness sample(const Box& box, const Grid& grid, std::span<double> values) const override {
        Roughness report = formula_.sample(box, grid, values);
        report.unseen = 0;
        return report;
    }
    [[nodiscard]] bool is_bounded() const override { return true; }
    [[nodiscard]] std::span<const Hint> hints() const override { return {}; }

private:
    const SampledSource& formula_;
};

/// The library's own decomposition on the unit cube, before pruning. Errors below level 40 cost nothing, since no depth
/// would bring a jump to these thresholds.
struct Refinement {
    int dimension = 1;
    double threshold = 1e-6;  ///< For the absolute error in the L2 norm.
    bool uses_bounds = true;

    struct Result {
        double integral = 0;
        double n_leaves = 0;
    };

    Result operator()(const std::string& text) const {
        const SpacePtr space = space_of(dimension, {.tolerance = 1e-3, .order = order, .max_memory_gb = 1});
        const auto source = formula_source(Formula(text, {}, dimension));
        const SamplesOnly samples_only(*source);
        const auto calculator = sampling_calculator(*space, uses_bounds ? *source : samples_only, nullptr, context());
        CostModel cost_model;
        std::fill_n(cost_model.tail.begin(), 40, 1);
        Decomposition tree(*space, *calculator, context());
        tree.refine(cost_model, threshold);
        make_redundant(*tree.root(), space->geometry, order, context());
        const Field field{space, tree.root(), {}};
        return {integral(field), static_cast<double>(n_leaves(field))};
    }
};

Roughness report_on(const std::string& text, double lower, double upper) {
    return report_on(text, 1, {{lower}, {upper}});
}

/// `shape` with `argument` in place of each U.
std::string with_argument(std::string shape, const std::string& argument) {
    for (auto at = shape.find('U'); at != std::string::npos; at = shape.find('U')) shape.replace(at, 1, argument);
    return shape;
}

struct Known {
    const char* text;
    double integral;
};

TEST_CASE("a narrow peak of any shape is found on any background") {
    const double root_pi = std::sqrt(pi);
    const std::vector<Known> peaks{{"exp(-U^2)", root_pi},
                                   {"exp(-U*U)", root_pi},
                                   {"2^(-U^2)", std::sqrt(pi / std::log(2))},
                                   {"1/exp(U^2)", root_pi},
                                   {"exp(-abs(U))", 2},
                                   {"exp(-U^4)", 2 * std::tgamma(1.25)},
                                   {"U^2*exp(-U^2)", root_pi / 2},
                                   {"cos(U)*exp(-U^2)", root_pi * std::exp(-0.25)},
                                   {"exp(U-exp(U))", 1},
                                   {"1/(1+U^2)^2", pi / 2},
                                   {"1/(1+U^4)", pi / std::sqrt(2)},
                                   {"(1+U^2)^-2.5", 4.0 / 3},
                                   {"sech(U)^2", 2},
                                   {"1/(exp(U)+exp(-U))", pi / 2},
                                   {"1-tanh(U)^2", 2},
                                   {"(1+tanh(U))*(1-tanh(U))", 2},
                                   {"1-sign(U)*tanh(U)", 2 * std::log(2)},
                                   {"erfc(U)*erfc(-U)", 2 * std::sqrt(2 / pi)},
                                   {"1/((1+exp(U))*(1+exp(-U)))", 1},
                                   {"U > 0 ? exp(-U) : 0", 1},
                                   {"U > 0 ? exp(-U) : exp(U)", 2},
                                   {"U > 0 ? U^2*exp(-U) : 0", 2},
                                   {"min(exp(U), exp(-U))", 2},
                                   {"(sin(U)/U)^4", 2 * pi / 3},
                                   {"(1-exp(-U^2))^2/U^4", 8 * root_pi * (std::sqrt(2) - 1) / 3},
                                   {"exp(-abs(U))/abs(U)^0.125", 2 * std::tgamma(0.875)},
                                   {"(exp(-abs(U))/abs(U)^0.0625)^2", std::pow(2, 0.125) * std::tgamma(0.875)},
                                   {"log(abs(tanh(U)))", -pi * pi / 4},
                                   {"U > 0 ? exp(-U)/U^0.125 : 0", std::tgamma(0.875)},
                                   {"1/(abs(U)^0.125*(1+U^4))", pi / 2 / std::sin(0.875 * pi / 4)},
                                   {"U^2/(1+U^6)", pi / 3},
                                   {"U^2/((1-U^2)^2+U^2)^2", pi / 2},
                                   {"U/sinh(U)", pi * pi / 2},
                                   {"exp(-(U^2-1)^2)", 1.973732150089824},
                                   {"exp(-cosh(U))", 2 * 0.421024438240708},
                                   {"cos(atan(U))^4", pi / 2},
                                   {"floor(2/(1+U^2))", 2},
                                   {"sqrt(max(0, 1-U^2))", pi / 2},
                                   {"exp(-sqrt(abs(U)))", 4},
                                   {"U^2/(1+U^2)^3", pi / 8},
                                   {"atan(1/U^4)", pi / std::cos(pi / 8)},

                                   {"1-erf(U)^2", 2 * std::sqrt(2 / pi)},
                                   {"tanh(U+1)-tanh(U-1)", 4},
                                   {"erf(U+1)+erf(1-U)", 4},
                                   {"erfc(abs(U))", 2 / root_pi},
                                   {"1/(1+exp(abs(U)-3))", 2 * std::log1p(std::exp(3))},
                                   {"log(1+exp(-abs(U)))", pi * pi / 6},
                                   {"max(0, 1-U^2)", 4.0 / 3},
                                   {"1-min(1, abs(U))", 1},
                                   {"abs(U) < 1", 2},
                                   {"U > -1 && U < 1", 2},
                                   {"(U > -1)*(U < 1)", 2},
                                   {"(U > -1) - (U > 1)", 2},
                                   {"sign(U+1) - sign(U-1)", 4},
                                   {"abs(U+1) - 2*abs(U) + abs(U-1)", 2},
                                   {"U < -1 ? 0 : U < 1 ? 1 : 0", 2},
                                   {"U^2 < 1 ? cos(pi*U/2)^2 : 0", 1},
                                   {"U^2 < 1 ? exp(-1/(1-U^2)) : 0", 0.443993816168079}};
    const std::vector<Known> backgrounds{{"0", 0}, {"1000*x", 500}, {"100*sin(9*x)", 100 * (1 - std::cos(9)) / 9}};
    std::mt19937 random(1);
    for (const Known& peak : peaks) {
        for (const Known& background : backgrounds) {
            for (const double width : {1e-3, 1e-4, 1e-5, 1e-6}) {
                const double centre = 0.2 + 0.6 * std::ldexp(random(), -32);
                const std::string shape = with_argument(peak.text, fmt::format("((x-{})/{})", centre, width));
                const std::string text = fmt::format("{} + ({})", background.text, shape);
                CAPTURE(text);
                const auto result = Refinement{.threshold = 1e-9}(text);
                CHECK(std::abs(result.integral - background.integral - width * peak.integral) < 1e-3 * width);
                CHECK(result.n_leaves < 1000);
            }
        }
    }
}

TEST_CASE("a peak is found though x occurs in it more than once") {
    // The integrals are Laplace's approximations, which are good to 1e-6 at these widths.
    for (const Known& peak :
         {Known{"exp(1e7*(log(x/0.3) - x/0.3 + 1))", 0.3 * std::sqrt(2 * pi / 1e7)},
          Known{"1/(1 + 1e8*(x^4 - x^2 + 0.25))^2", pi / 2 / std::sqrt(2e8)},
          Known{"(4*x*(1-x))^1e7", std::sqrt(pi / 4e7)}, Known{"exp(-1e10*(x-0.3)^2/x)", std::sqrt(0.3 * pi / 1e10)}}) {
        CAPTURE(std::string(peak.text));
        CHECK(std::abs(Refinement{.threshold = 1e-8}(peak.text).integral / peak.integral - 1) < 1e-4);
    }
}

TEST_CASE("a peak that the samples alone miss is found in 2D and 3D, however its distance is written") {
    struct Case {
        int dimension;
        const char* text;
        double integral;
        double threshold = 1e-2;
    };
    for (const Case& peak : {
             Case{2, "1e8*exp(-1e8*((x-0.3217)^2+(y-0.6841)^2))", pi},
             Case{2, "1e8*exp(-1e8*(x^2-0.6*x+y*y-1.4*y+0.58))", pi},
             Case{2, "1e8*exp(-1e8*((x+y-1.0058)^2+4*(x-y+0.3624)^2))", pi / 4},
             Case{2, "1e8*exp(-1e8*((x-0.31)^2+(x-0.31)*(y-0.68)+(y-0.68)^2))", pi / std::sqrt(0.75)},
             Case{2, "1e10*exp(-1e5*hypot(x-0.3217, y-0.6841))", 2 * pi},
             Case{2, "1e8*exp(-1e8*(sin(x-0.3217)^2+sin(y-0.6841)^2))", pi},
             Case{3, "1e10*exp(-1e5*hypot(x-0.32, y-0.68, z-0.44))/hypot(x-0.32, y-0.68, z-0.44)", 4 * pi, 1e4},
             Case{3, "1e12*exp(-1e8*((x-0.3217)^2+(y-0.6841)^2+(z-0.4453)^2))", std::pow(pi, 1.5), 10},
         }) {
        const std::string text = fmt::format("1 + {}", peak.text);
        CAPTURE(text);
        Refinement refine{.dimension = peak.dimension, .threshold = peak.threshold};
        const auto result = refine(text);
        CHECK(std::abs(result.integral - 1 - peak.integral) < 1e-3);
        CHECK(result.n_leaves < 3000);
        refine.uses_bounds = false;
        CHECK(std::abs(refine(text).integral - 1) < 1e-3);
    }
}

TEST_CASE("the bounds add few leaves where the samples see everything") {
    for (const char* text : {"exp(-300*((x-0.5)^2+(y-0.6)^2))",
                             "(6-1200*((x-0.4)^2+(y-0.6)^2))*exp(-300*((x-0.4)^2+(y-0.6)^2))",
                             "sin(30*x)*cos(20*y)",
                             "sin(40*x*y)",
                             "exp(sin(9*x)*cos(7*y))",
                             "x*(1-x)*y*(1-y)",
                             "1/(2+sin(9*x)*cos(7*y))",
                             "tanh(20*(x-y))",
                             "exp(-9*hypot(x-0.3, y-0.4))",
                             "erf(9*r)/r",
                             "sin(20*r)/r",
                             "exp(-300*(x-0.1-round(x-0.1))^2-30*y^2)",
                             "exp(-300*(mod(x+0.4, 1)-0.5)^2-30*y^2)",
                             "exp(-300*(x > 0.6 ? x-1.1 : x-0.1)^2-30*y^2)",
                             "exp(-300*(x-0.1-(x > 0.6))^2-30*y^2)",
                             "y*sin(5*pi*x)/sin(pi*x)",
                             "y*cos(pi*x/2)/(1-x)",
                             "exp(-1e4*r^2)*sin(x)/x",
                             "erf(300*r)/r",
                             "sin(30*x*y/(x^2+y^2+1))/x",
                             "log(1+x*y)",
                             "(x+1)^y + (x+1)^5",
                             "sin(x)^2+cos(x)^2",
                             "exp(-50*(x-y)^2)",
                             "exp(x)/(1+exp(x))",
                             "1/(1+exp(40*(r-0.5)))",
                             "atan2(y+1, x-0.4)",
                             "(x^3-3*x*y^2)^2*exp(-9*r^2)",
                             "exp(-200*(r-0.5)^2)",
                             "sqrt(1+x^4-x^2*y)",
                             "cosh(9*x)^2/cosh(9*x)^2"}) {
        const std::string formula = text;
        CAPTURE(formula);
        const int plain = Refinement{.dimension = 2, .threshold = 1e-7, .uses_bounds = false}(formula).n_leaves;
        CHECK(Refinement{.dimension = 2, .threshold = 1e-7}(formula).n_leaves <= 1.3 * plain + 6);
    }
}

TEST_CASE("nothing is suspected in the range that a jump or a pole skips") {
    for (const char* text : {"exp(-1e4*(x-round(x))^2)", "abs(mod(x+0.5, 1)-0.5) < 0.1", "exp(-tan(pi*x)^2)",
                             "exp(-99*sign(x-0.5)^2)", "exp(-9*atan2(x-0.5, -1)^2)", "exp(-(1/(x-0.5))^2)"}) {
        CAPTURE(std::string(text));
        CHECK(report_on(text, 0.49, 0.52).unseen < 1e-15);
    }
}

TEST_CASE("a resolved smooth function has nothing to report") {
    std::mt19937 random(2);
    for (const char* text : {"exp(-300*((x-0.5)^2+(y-0.6)^2+(z-0.4)^2))", "sin(9*x)*cos(7*y+z)", "1/(1+r^2)", "1", "x",
                             "cos(x*y*z)^2", "tanh(5*(x-y))", "erfc(3*z)*log(2+x)", "exp(x*(1-x))", "(x-y)^4"}) {
        for (int i = 0; i < 100; ++i) {
            Box box;
            for (int axis = 0; axis < 3; ++axis) {
                box.lower[axis] = std::ldexp(random(), -32);
                box.upper[axis] = box.lower[axis] + std::ldexp(1, -6 - i % 30);
            }
            CAPTURE(std::string(text));
            const Roughness report = report_on(text, 3, box);
            CHECK(report.unseen < 1e-15);
            CHECK_FALSE(report.rough);
        }
    }
}

TEST_CASE("a step on a face of the box is no feature of it") {
    for (const char* text : {"x < 0.5", "x <= 0.5", "x > 0.5 ? 2 : x", "x >= 0.5 && x <= 0.75", "sign(x-0.5)",
                             "floor(4*x)", "ceil(4*x)", "mod(x, 0.25)", "abs(x-0.5)", "max(x, 0.5)", "x == 0.5",
                             "sin(4*pi*x) > 0", "abs(x-0.5) < 0.25", "(x-0.5)^2 < 0.0625"}) {
        for (const double lower : {0.25, 0.5}) {
            CAPTURE(std::string(text));
            const Roughness report = report_on(text, lower, lower + 0.25);
            CHECK(report.unseen == 0);
            CHECK_FALSE(report.rough);
        }
    }
    CHECK(report_on("x < 0.3", 0, 0.1 + 0.2).unseen == 0);
}

TEST_CASE("a step between a face and the nearest sample is reported at its height") {
    CHECK(report_on("x < 0.001 ? 7 : 0", 0, 1).unseen == doctest::Approx(7));
    CHECK(report_on("3*floor(x+0.001)", 0, 1).unseen == doctest::Approx(3));
}

TEST_CASE("jumps, kinks and singularities are rough, and their unseen height is finite") {
    for (const char* text : {"x < 0.3", "floor(3*x)", "abs(x-0.3)", "min(x, 0.3)", "sqrt(x)", "x^1.5", "log(x)", "1/x",
                             "1/(x-0.3)", "1/sqrt(abs(x-0.3))", "tan(3*x)", "cbrt(x-0.3)", "asin(x)", "x^-0.25"}) {
        CAPTURE(std::string(text));
        const Roughness report = report_on(text, 0, 1);
        CHECK(report.rough);
        CHECK(report.unseen < 1e4);
    }
    const Box around_origin{{-1, -1, -1}, {2, 2, 2}};
    CHECK(report_on("exp(-r)", 3, around_origin).rough);
    CHECK(report_on("1/r", 3, around_origin).unseen < 100);
    CHECK_FALSE(report_on("exp(-r^2)", 3, around_origin).rough);
}

TEST_CASE("refinement ends at an integrable singularity, with the right integral") {
    for (const Known& known :
         {Known{"log(x)", -1}, Known{"x^-0.25", 4.0 / 3}, Known{"x*log(x)", -0.25},
          Known{"sin(x)/x", 0.946083070367183}, Known{"exp(-1/x)/x^2", std::exp(-1)},
          Known{"abs(x-0.3)^-0.2", (std::pow(0.3, 0.8) + std::pow(0.7, 0.8)) / 0.8},
          Known{"x > 0.3 ? sqrt(x-0.3) : 0", std::pow(0.7, 1.5) / 1.5}, Known{"x > 0.3 ? 1/x : 0", -std::log(0.3)}}) {
        CAPTURE(std::string(known.text));
        const auto result = Refinement{.threshold = 1e-7}(known.text);
        CHECK(std::abs(result.integral - known.integral) < 1e-7);
        CHECK(result.n_leaves < 200);
    }
}

}  // namespace
}  // namespace greenleaf::internal::testing
