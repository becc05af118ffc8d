#include <array>
#include <cmath>
#include <numbers>

#include "bindings/c/support.hpp"

TEST_CASE("a wave across the planes of an oblique cell keeps its shape, and is its own average") {
    constexpr std::array<double, 4> vectors{2, 0, 1, 3};
    Owned<greenleaf_space> space;
    Owned<greenleaf_source> source;
    Owned<greenleaf_operator> op;
    Owned<greenleaf_function> result;
    Owned<greenleaf_function> average;
    REQUIRE(greenleaf_space_create_cell(2, vectors.data(), R"({"origin": [0, 1], "norm": "max"})", space) ==
            GREENLEAF_OK);
    REQUIRE(greenleaf_source_from_json(space, R"-({"formula": "sin(2*pi*y/3)"})-", nullptr, source) == GREENLEAF_OK);
    REQUIRE(greenleaf_operator_create(space, R"({"kind": "poisson"})", op) == GREENLEAF_OK);
    REQUIRE(greenleaf_operator_apply(op, source, nullptr, result) == GREENLEAF_OK);
    REQUIRE(greenleaf_function_plane_average(result, 1, nullptr, average) == GREENLEAF_OK);
    const double height = 3.75;
    double value = 0;
    REQUIRE(greenleaf_function_evaluate(average, 1, &height, nullptr, &value) == GREENLEAF_OK);
    CHECK(std::abs(value * std::pow(2 * std::numbers::pi / 3, 2) - 1) <= 1e-6);

    Owned<greenleaf_space> refused;
    check_refused(greenleaf_space_create_cell(1, vectors.data(), nullptr, refused), "2 or 3");
    check_refused(greenleaf_space_create_cell(2, nullptr, nullptr, refused), "vectors");
    constexpr std::array<double, 4> broken{2, 0, NAN, 3};
    check_refused(greenleaf_space_create_cell(2, broken.data(), nullptr, refused), "cell");
}
