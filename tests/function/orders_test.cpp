#include "engine.hpp"
#include "formula/formula.hpp"
#include "function/calculus/calculus.hpp"
#include "function/sources/gaussian_source.hpp"

namespace greenleaf::internal::testing {

namespace {

/// The leaves of the uniform tree on which polynomials of `order` hold sin(pi x) to `tolerance`: the first Legendre
/// coefficient that is left out is (pi h)^k k! / ((2k)! sqrt(2k + 1)) of the function's norm.
double leaves_by_theory(int dimension, int order, double tolerance) {
    const double constant = std::tgamma(order + 1) / (std::tgamma(2 * order + 1) * std::sqrt(2 * order + 1));
    const double per_axis = pi * std::pow(constant / tolerance, 1.0 / order);
    return std::pow(std::exp2(std::max(0.0, std::ceil(std::log2(per_axis)))), dimension);
}

TEST_CASE("every order meets the tolerance with about the leaves that theory predicts, in every dimension") {
    const auto sine = [](const Vector& x) { return std::sin(pi * x[0]); };
    for (int dimension = 1; dimension <= 3; ++dimension) {
        for (const int order : {2, 3, 4, 5, 6, 7, 9, 30}) {
            const double digits = std::min(10.0, order * std::array{3.0, 1.6, 1.2}[dimension - 1]);
            const double tolerance = std::pow(10, -digits);
            INFO("dimension ", dimension, ", order ", order);
            // The limit is a few times what the tree takes, so a refinement that overshoots is refused.
            const SpacePtr space = space_of(dimension, {.tolerance = tolerance, .order = order});
            Context limited({}, nullptr, 0.2);
            const MemoryScope scope(limited.memory());
            for (const Source& source : {callable(sine), Source(formula_source(Formula("sin(pi*x)", {}, dimension)))}) {
                const Field field = decompose(space, source, limited);
                CHECK(error_of(field, sine) <= tolerance);
                // The tree gets a part of the tolerance, which may cost one more level.
                CHECK(n_leaves(field) <= (1 << dimension) * leaves_by_theory(dimension, order, tolerance));
            }
        }
    }
}

TEST_CASE("products, maps and Gaussians converge at the lowest orders") {
    for (const int order : {2, 3}) {
        const SpacePtr space = space_of(1, {.tolerance = 1e-6, .order = order});
        const Field bump = decompose(space, gaussian_source(space->geometry, {{{0.4}, 30, 1}}), context());
        const auto square = [&](const Vector& x) { return std::pow(evaluate(bump, x), 2); };
        const auto square_all = [](std::span<double> values) {
            for (double& value : values) value *= value;
        };
        CHECK(error_of(bump, [](const Vector& x) { return std::exp(-30 * std::pow(x[0] - 0.4, 2)); }) <= 1e-6);
        for (const Field& result :
             {multiply(bump, bump, context()), map(bump.space, {&bump, 1}, square_all, context())}) {
            CHECK(error_of(result, square) <= 1e-6);
            CHECK(n_leaves(result) <= 2 * n_leaves(bump));
        }
    }
}

TEST_CASE("a formula times a function takes a function of any order, and keeps its warnings") {
    const auto wave = [](const Vector& x) { return std::cos(3 * x[0] + x[1]); };
    for (const int order : {3, 7, 20}) {
        Field field = project(space_of(2, {.tolerance = 1e-4, .order = order}), wave);
        field.warnings = {"doubtful"};
        const Source source = ProductSource{formula_source(Formula("exp(y)", {}, 2)), field};
        const Field product = decompose(space_of(2, {.order = 9}), source, context());
        CHECK(error_of(product, [&](const Vector& x) { return std::exp(x[1]) * evaluate(field, x); }) <= 1e-6);
        CHECK(product.warnings == field.warnings);
    }
}

}  // namespace

}  // namespace greenleaf::internal::testing
