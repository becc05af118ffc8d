#include <doctest/doctest.h>

#include <array>
#include <cmath>
#include <numbers>

#include "bindings/c/support.hpp"

TEST_CASE("C applies the outgoing kernel to a complex formula, and scatters") {
    const double lower = -15;
    const double upper = 15;
    const std::array points{9.0, 1.0};
    const greenleaf_complex i(0, 1);
    Owned<greenleaf_space> space;
    Owned<greenleaf_source> source;
    Owned<greenleaf_operator> op;
    Owned<greenleaf_complex_function> result;
    std::array<greenleaf_complex, 2> values{};
    REQUIRE(greenleaf_space_create(1, &lower, &upper, R"({"tolerance": 1e-7, "norm": "max"})", space) == 0);
    REQUIRE(greenleaf_source_from_json(space, R"json({"formula": "exp(-x^2 + 3*i*x)"})json", nullptr, source) == 0);
    REQUIRE(greenleaf_operator_create(space, R"({"kind": "wave", "wavenumber": 2})", op) == 0);
    REQUIRE(greenleaf_operator_apply_complex(op, source, nullptr, result) == 0);
    REQUIRE(greenleaf_complex_function_evaluate(result, 2, points.data(), nullptr, values.data()) == 0);
    CHECK(std::abs(values[0] - i / 4.0 * std::sqrt(std::numbers::pi) * std::exp(18.0 * i - 0.25)) < 1e-7);

    Owned<greenleaf_function> real;
    CHECK(greenleaf_project(space, source, nullptr, real) == GREENLEAF_INPUT_ERROR);

    Owned<greenleaf_source> well;
    Owned<greenleaf_complex_function> passing;
    REQUIRE(greenleaf_source_from_json(space, R"({"formula": "0.5/cosh(x)^2"})", nullptr, well) == 0);
    REQUIRE(greenleaf_scatter(space, well, nullptr, R"({"wavenumber": 2, "incident": [1]})", passing, nullptr) == 0);
    REQUIRE(greenleaf_complex_function_evaluate(passing, 2, points.data(), nullptr, values.data()) == 0);
    CHECK(std::abs(values[1] - std::exp(2.0 * i) * (2.0 * i - std::tanh(1)) / (2.0 * i + 1.0)) < 1e-6);
}
