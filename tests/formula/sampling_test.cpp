#include <doctest/doctest.h>
#include <fmt/format.h>

#include <array>
#include <cmath>
#include <functional>
#include <random>
#include <string>
#include <thread>
#include <vector>

#include "formula/formula.hpp"
#include "greenleaf/errors.hpp"

namespace greenleaf::internal::formula {
namespace {

/// A formula as text, and the same in C++.
struct Expression {
    std::string text;
    std::function<double(const Vector&)> at;
};

/// All are smooth or have a bounded slope, so that rounding stays small.
struct Form {
    const char* text;
    double (*at)(double, double);
};

constexpr auto forms = std::to_array<Form>({
    {"({0} + {1})", [](double a, double b) { return a + b; }},
    {"({0} - {1})", [](double a, double b) { return a - b; }},
    {"({0} * {1})", [](double a, double b) { return a * b; }},
    {"(-2*{0} * (0.25*{0}))", [](double a, double) { return -0.5 * a * a; }},
    {"({0} / (1 + {1}^2))", [](double a, double b) { return a / (1 + b * b); }},
    {"((2 + abs({0}))^-1 * {1})", [](double a, double b) { return b / (2 + std::abs(a)); }},
    {"exp(-({0}^2 + 2*{1}**2) + 0.5)", [](double a, double b) { return std::exp(0.5 - a * a - 2 * b * b); }},
    {"(1 - exp(-{0}^2))", [](double a, double) { return 1 - std::exp(-a * a); }},
    {"(1 - erf({0}))", [](double a, double) { return 1 - std::erf(a); }},
    {"(sin({0}) * cos({1}))", [](double a, double b) { return std::sin(a) * std::cos(b); }},
    {"(tanh({0})^3 + sech({1}))", [](double a, double b) { return std::pow(std::tanh(a), 3) + 1 / std::cosh(b); }},
    {"log(hypot(1, {0})^1.5)", [](double a, double) { return 0.75 * std::log(1 + a * a); }},
    {"(hypot({0}, {1})^2/4)", [](double a, double b) { return (a * a + b * b) / 4; }},
    {"atan2({0}, 1 + {1}^2)", [](double a, double b) { return std::atan2(a, 1 + b * b); }},
    {"min({0}, {1})", [](double a, double b) { return std::min(a, b); }},
    {"({0} >= {1} ? {0} : {1})", [](double a, double b) { return std::max(a, b); }},
});

Expression random_expression(std::mt19937& random, int depth) {
    if (depth == 0 || random() % 8 == 0) {
        const auto axis = random() % 4;
        const double number = std::ldexp(random(), -31) - 1;
        if (axis == 3) return {fmt::format("({})", number), [=](const Vector&) { return number; }};
        return {std::string(1, "xyz"[axis]), [=](const Vector& point) { return point[axis]; }};
    }
    const Form form = forms[random() % forms.size()];
    const Expression a = random_expression(random, depth - 1);
    const Expression b = random_expression(random, depth - 1);
    return {fmt::format(fmt::runtime(form.text), a.text, b.text),
            [=](const Vector& point) { return form.at(a.at(point), b.at(point)); }};
}

struct Table {
    std::vector<Vector> points;
    std::vector<double> values;
    Roughness report;

    Table(const SampledSource& source, const std::array<std::size_t, 3>& shape) {
        std::array<std::vector<double>, 3> axes;
        for (int axis = 0; axis < 3; ++axis) {
            for (std::size_t i = 0; i < shape[axis]; ++i) axes[axis].push_back(std::cos(1 + axis + 2.0 * i));
        }
        for (const double x : axes[0]) {
            for (const double y : axes[1]) {
                for (const double z : axes[2]) points.push_back({x, y, z});
            }
        }
        values.resize(points.size());
        report = source.sample({{-1, -1, -1}, {1, 1, 1}}, {axes[0], axes[1], axes[2]}, values);
    }

    [[nodiscard]] int n_wrong(const std::function<double(const Vector&)>& expected) const {
        int count = 0;
        for (std::size_t i = 0; i < points.size(); ++i) {
            if (!(std::abs(values[i] - expected(points[i])) < 1e-13 * (1 + std::abs(values[i])))) ++count;
        }
        return count;
    }
};

TEST_CASE("a random formula has the values of its C++ twin, at a point and on grids of any shape") {
    std::mt19937 random(3);
    for (int i = 0; i < 1500; ++i) {
        const Expression expression = random_expression(random, 1 + i % 4);
        CAPTURE(expression.text);
        const Formula formula(expression.text, {}, 3);
        const Table table(*formula_source(formula), {1 + random() % 9, 1 + random() % 9, 1 + random() % 9});
        CHECK(table.n_wrong(expression.at) == 0);
        CHECK(table.n_wrong(formula) == 0);
        CHECK(std::isfinite(table.report.unseen));
    }
}

TEST_CASE("a grid too large to hold at once is sampled in slabs") {
    const Table table(*formula_source(Formula("sin(x*y+z) - x*z", {}, 3)), {70, 90, 100});
    CHECK(table.n_wrong([](const Vector& p) { return std::sin(p[0] * p[1] + p[2]) - p[0] * p[2]; }) == 0);
}

TEST_CASE("threads that share a source get the same bits as one alone") {
    const auto source = formula_source(Formula("exp(-9*r^2) + erf(r)/r", {}, 3));
    const std::vector<double> alone = Table(*source, {9, 8, 7}).values;
    std::array<int, 3> n_different{};
    std::vector<std::thread> threads;
    threads.reserve(n_different.size());
    for (int& count : n_different) {
        threads.emplace_back([&] {
            for (int i = 0; i < 300; ++i) count += Table(*source, {9, 8, 7}).values == alone ? 0 : 1;
        });
    }
    for (std::thread& thread : threads) thread.join();
    CHECK(n_different == std::array<int, 3>{});
}

TEST_CASE("a mutated formula is either refused or sampled with a finite unseen height") {
    const std::string alphabet = "xyzr0129.e+-*/^(),<>=!?:&| \xE2\x88";
    std::mt19937 random(4);
    int n_accepted = 0;
    constexpr int n_tries = 5000;
    for (int i = 0; i < n_tries; ++i) {
        std::string text = random_expression(random, 2).text;
        const std::size_t at = random() % text.size();
        const std::size_t n_removed = random() % 2;
        const std::size_t n_added = random() % 2;
        text.replace(at, n_removed, n_added, alphabet[random() % alphabet.size()]);
        CAPTURE(text);
        try {
            const double unseen = Table(*formula_source(Formula(text, {}, 3)), {3, 4, 5}).report.unseen;
            CHECK((unseen >= 0 && std::isfinite(unseen)));
            ++n_accepted;
        } catch (const InputError& error) {
            CHECK(std::string(error.what()).find(" at ") != std::string::npos);
        }
    }
    CHECK(n_accepted > n_tries / 10);
    CHECK(n_accepted < n_tries * 9 / 10);
}

}  // namespace
}  // namespace greenleaf::internal::formula
