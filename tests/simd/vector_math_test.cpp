#include "simd/vector_math.hpp"

#include <doctest/doctest.h>

#include <array>
#include <cmath>
#include <limits>
#include <random>
#include <string>
#include <vector>

namespace greenleaf::internal::simd {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();
constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();

std::vector<InstructionSet> sets_that_run() {
    std::vector<InstructionSet> sets;
    for (const InstructionSet set : {InstructionSet::baseline, InstructionSet::avx2, InstructionSet::avx512}) {
        if (set <= best_instruction_set()) sets.push_back(set);
    }
    return sets;
}

/// The edges of each method's range, then numbers of either sign and of ascending size.
std::vector<double> arguments() {
    std::vector<double> numbers{0,     -0.0, 1,      -1,     0.5,    -0.5,   infinity, -infinity, not_a_number, 708.9,
                                709.5, 711,  -708.3, -709.5, -746.0, 1e-300, 1e300,    -1e300,    0x1p52 + 1};
    std::mt19937 random(5);
    while (numbers.size() < 1000 * vector_padding) {
        const double size = std::exp2(0.008 * numbers.size() - 32);
        numbers.push_back(size * (std::ldexp(random(), -31) - 1));
    }
    return numbers;
}

/// Results near the least normal number may be flushed to zero.
bool agree(double found, double expected) {
    if (std::isnan(expected)) return std::isnan(found);
    if (std::isinf(expected)) return found == expected;
    return std::abs(found - expected) <= 4 * std::numeric_limits<double>::epsilon() * std::abs(expected) + 1e-307;
}

double flag(double x, bool holds) {
    return std::isnan(x) ? x : static_cast<double>(holds);
}

TEST_CASE("each vector function agrees with the C library to a few last places, at infinities and NaN too") {
    struct Pair {
        std::string name;
        VectorMath::Unary VectorMath::*kernel;
        double (*expected)(double);
    };
    const std::vector<Pair> pairs{{"abs", &VectorMath::abs, [](double x) { return std::abs(x); }},
                                  {"floor", &VectorMath::floor, [](double x) { return std::floor(x); }},
                                  {"is_negative", &VectorMath::is_negative, [](double x) { return flag(x, x < 0); }},
                                  {"is_zero", &VectorMath::is_zero, [](double x) { return flag(x, x == 0); }},
                                  {"is_positive", &VectorMath::is_positive, [](double x) { return flag(x, x > 0); }},
                                  {"sqrt", &VectorMath::sqrt, [](double x) { return std::sqrt(x); }},
                                  {"exp", &VectorMath::exp, [](double x) { return std::exp(x); }},
                                  {"log", &VectorMath::log, [](double x) { return std::log(x); }},
                                  {"sin", &VectorMath::sin, [](double x) { return std::sin(x); }},
                                  {"cos", &VectorMath::cos, [](double x) { return std::cos(x); }},
                                  {"cosh", &VectorMath::cosh, [](double x) { return std::cosh(x); }},
                                  {"tanh", &VectorMath::tanh, [](double x) { return std::tanh(x); }},
                                  {"erf", &VectorMath::erf, [](double x) { return std::erf(x); }}};
    const std::vector<double> in = arguments();
    for (const InstructionSet set : sets_that_run()) {
        for (const Pair& pair : pairs) {
            std::vector<double> out = in;
            (vector_math(set).*pair.kernel)(out.data(), out.data(), out.size());
            for (std::size_t i = 0; i < in.size(); ++i) {
                if (agree(out[i], pair.expected(in[i]))) continue;
                FAIL_CHECK(name_of(set), ": ", pair.name, "(", in[i], ") is off by ", out[i] - pair.expected(in[i]));
                break;
            }
        }
    }
}

TEST_CASE("vector powers agree with pow") {
    const std::vector<double> in = arguments();
    for (const InstructionSet set : sets_that_run()) {
        for (unsigned exponent = 1; exponent <= 8; ++exponent) {
            std::vector<double> out(in.size());
            vector_math(set).power(out.data(), in.data(), in.size(), exponent);
            int n_wrong = 0;
            for (std::size_t i = 0; i < in.size(); ++i) n_wrong += agree(out[i], std::pow(in[i], exponent)) ? 0 : 1;
            CHECK(n_wrong == 0);
        }
    }
}

TEST_CASE("vector arithmetic repeats a row or a column, and passes NaN on") {
    constexpr std::size_t n_rows = 3;
    constexpr std::size_t n_columns = 2 * vector_padding;
    const std::vector<double> row = arguments();
    const std::array<double, n_rows> column{0, 1, not_a_number};
    const std::array<Operand, 3> in{{{column.data(), 1, true}, {row.data(), 0, false}, {row.data(), n_columns, false}}};
    for (const InstructionSet set : sets_that_run()) {
        const auto n_wrong = [&](VectorMath::Binary kernel, double (*expected)(double, double, double)) {
            std::array<double, n_rows * n_columns> out{};
            kernel(out.data(), in.data(), n_rows, n_columns);
            int count = 0;
            for (std::size_t i = 0; i < out.size(); ++i) {
                if (!agree(out[i], expected(column[i / n_columns], row[i % n_columns], row[i]))) ++count;
            }
            return count;
        };
        const VectorMath& math = vector_math(set);
        CHECK(n_wrong(math.add, [](double a, double b, double) { return a + b; }) == 0);
        CHECK(n_wrong(math.subtract, [](double a, double b, double) { return a - b; }) == 0);
        CHECK(n_wrong(math.multiply, [](double a, double b, double) { return a * b; }) == 0);
        CHECK(n_wrong(math.divide, [](double a, double b, double) { return a / b; }) == 0);
        CHECK(n_wrong(math.max, [](double a, double b, double) { return std::isnan(b) ? b : std::max(a, b); }) == 0);
        CHECK(n_wrong(math.select, [](double a, double b, double c) { return a == 1 ? b : (a == 0 ? c : a); }) == 0);
    }
}

TEST_CASE("a range is widened by every entry but NaN") {
    const std::array<double, vector_padding> in{1, not_a_number, -3, 2, 0, 1, 7, not_a_number};
    for (const InstructionSet set : sets_that_run()) {
        double lower = -5;
        double upper = -infinity;
        vector_math(set).widen(in.data(), in.size(), lower, upper);
        CHECK(lower == -5);
        CHECK(upper == 7);
    }
}

}  // namespace
}  // namespace greenleaf::internal::simd
