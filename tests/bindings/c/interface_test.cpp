#include <doctest/doctest.h>

#include <array>
#include <cmath>
#include <memory>
#include <numbers>
#include <stdexcept>
#include <string>
#include <thread>
#include <vector>

#include "bindings/c/support.hpp"
#include "greenleaf/greenleaf.hpp"

namespace {

namespace gl = greenleaf;
using std::numbers::pi;

constexpr std::array<double, 3> lower{0, 0, 0};
constexpr std::array<double, 3> upper{1, 2, 3};

double bump_at(const double* x, int dimension) {
    double square = 0;
    for (int axis = 0; axis < dimension; ++axis) square += std::pow(x[axis] - 0.4 * upper[axis], 2);
    return std::exp(-90 * square);
}

int bump(size_t n_points, const double* points, double* values, void* user) {
    const int dimension = *static_cast<int*>(user);
    for (size_t n = 0; n < n_points; ++n) values[n] = bump_at(points + n * dimension, dimension);
    return 0;
}

template <int D>
void check_against_cpp() {
    int dimension = D;
    Owned<greenleaf_space> space;
    Owned<greenleaf_source> source;
    Owned<greenleaf_operator> op;
    Owned<greenleaf_function> result;
    REQUIRE(greenleaf_space_create(D, lower.data(), upper.data(), R"({"boundary": "dirichlet", "tolerance": 1e-4})",
                                   space) == 0);
    REQUIRE(greenleaf_source_from_callback(space, bump, &dimension, nullptr, source) == 0);
    REQUIRE(greenleaf_operator_create(space, R"({"kind": "helmholtz", "mu": 2})", op) == 0);
    REQUIRE(greenleaf_operator_apply(op, source, R"({"max_threads": 2})", result) == 0);

    gl::Domain<D> domain{.boundary = gl::Boundary::dirichlet};
    std::copy_n(upper.begin(), D, domain.upper.begin());
    const gl::Operator helmholtz(gl::Space<D>(domain, {.tolerance = 1e-4}), gl::kernels::helmholtz(2));
    const gl::Function<D> expected = helmholtz([](const gl::Point<D>& x) { return bump_at(x.data(), D); });
    gl::Point<D> point{};
    point.fill(0.6);
    double value = 0;
    REQUIRE(greenleaf_function_evaluate(result, 1, point.data(), nullptr, &value) == 0);
    CHECK(value == expected(point));
    REQUIRE(greenleaf_function_error_estimate(result, "homes", &value) == 0);
    CHECK(value == expected.error_parts().at("homes"));
    Owned<greenleaf_report> parts;
    REQUIRE(greenleaf_function_error_parts(result, parts) == 0);
    for (const auto& [part, error] : expected.error_parts()) {
        REQUIRE(greenleaf_function_error_estimate(result, part.c_str(), &value) == 0);
        CHECK(value == error);
        REQUIRE(greenleaf_report_number(parts, part.c_str(), &value) == 0);
        CHECK(value == error);
    }
    check_refused(greenleaf_function_error_estimate(result, "sorce", &value), R"(did you mean "source")");
}

TEST_CASE("a C callback gives the bits of a C++ callable, in each dimension") {
    check_against_cpp<1>();
    check_against_cpp<2>();
    check_against_cpp<3>();
}

TEST_CASE("a plan gives a wave's potential and energy, in place and from many threads, in C and in C++") {
    constexpr std::array<size_t, 2> shape{24, 40};
    std::vector<double> wave;
    for (size_t n = 0; n < shape[0] * shape[1]; ++n) {
        const auto [i, j] = std::div(static_cast<int>(n), shape[1]);
        wave.push_back(std::sin(2 * pi * i / shape[0]) * std::cos(4 * pi * j / shape[1]));
    }
    const double gain = 1 / (8 * pi * pi);
    Owned<greenleaf_grid_plan> plan;
    const char* options = R"({"boundary": "periodic", "operator": {"kind": "poisson"}})";
    REQUIRE(greenleaf_grid_plan_create(2, lower.data(), upper.data(), shape.data(), options, plan) == 0);
    std::vector<std::vector<double>> arrays(3, wave);
    std::array<double, 3> energies{};
    {
        std::vector<std::jthread> threads;
        threads.reserve(3);
        for (int n = 0; n < 3; ++n) {
            threads.emplace_back([&, n] {
                greenleaf_grid_plan_apply(plan, arrays[n].data(), nullptr, arrays[n].data(), &energies[n], nullptr);
            });
        }
    }
    for (size_t n = 0; n < wave.size(); ++n) REQUIRE(std::abs(arrays[0][n] - gain * wave[n]) <= 1e-5 * gain);
    CHECK(std::abs(energies[0] / (gain / 4) - 1) <= 2e-6);

    const gl::Space<2> space({{0, 0}, {1, 2}, gl::Boundary::periodic});
    std::vector<double> potential(wave.size());
    CHECK(gl::GridPlan<2>(space, shape, gl::kernels::poisson())(wave, potential).energy == energies[2]);
    CHECK(potential == arrays[1]);
}

TEST_CASE("null and mismatched handles, and bad options, are errors that say so") {
    Owned<greenleaf_space> space;
    Owned<greenleaf_space> other;
    Owned<greenleaf_source> source;
    Owned<greenleaf_operator> op;
    Owned<greenleaf_function> result;
    check_refused(greenleaf_space_create(4, lower.data(), upper.data(), nullptr, space), "dimension");
    check_refused(greenleaf_space_create(1, nullptr, upper.data(), nullptr, space), "lower is NULL");
    check_refused(greenleaf_space_create(1, lower.data(), upper.data(), nullptr, nullptr), "space is NULL");
    check_refused(greenleaf_space_create(1, lower.data(), upper.data(), "{", space), "options");
    check_refused(greenleaf_space_create(1, lower.data(), upper.data(), R"({"nrom": 1})", space), R"(mean "norm")");
    REQUIRE(greenleaf_space_create(1, lower.data(), upper.data(), "", space) == 0);
    REQUIRE(greenleaf_space_create(2, lower.data(), upper.data(), "{}", other) == 0);
    REQUIRE(greenleaf_operator_create(space, R"({"kind": "poisson"})", op) == 0);
    REQUIRE(greenleaf_source_from_json(other, R"({"formula": "x"})", nullptr, source) == 0);

    check_refused(greenleaf_operator_apply(nullptr, source, nullptr, result), "op is NULL");
    check_refused(greenleaf_operator_apply(op, source, nullptr, result), "the space that it is used in");
    check_refused(greenleaf_operator_apply(op, reinterpret_cast<greenleaf_source*>(space.handle), nullptr, result),
                  "source is a greenleaf_space; give a greenleaf_source");
    check_refused(greenleaf_function_load("no such file.glf", nullptr, result), "no such file.glf");
    CHECK(result.handle == nullptr);
    std::jthread([] { CHECK(std::string(greenleaf_last_error()).empty()); }).join();
}

TEST_CASE("a callback's data is released once, when the last source that needs it is gone or the call fails") {
    Owned<greenleaf_space> space;
    REQUIRE(greenleaf_space_create(1, lower.data(), upper.data(), nullptr, space) == 0);
    int n_released = 0;
    const greenleaf_release count = [](void* user) { ++*static_cast<int*>(user); };
    const double factor = 2;
    {
        Owned<greenleaf_source> sum;
        {
            Owned<greenleaf_source> term;
            REQUIRE(greenleaf_source_from_callback_in_full(space, bump, &n_released, count, nullptr, term) == 0);
            REQUIRE(greenleaf_source_sum(1, &factor, &term.handle, sum) == 0);
        }
        CHECK(n_released == 0);
    }
    CHECK(n_released == 1);
    Owned<greenleaf_source> none;
    check_refused(greenleaf_source_from_callback_in_full(space, bump, &n_released, count, "{", none), "options");
    CHECK(n_released == 2);
}

TEST_CASE("each kind of failure has its status, and no exception crosses") {
    Owned<greenleaf_space> space;
    REQUIRE(greenleaf_space_create(1, lower.data(), upper.data(), R"({"norm": "max", "max_depth": 12})", space) == 0);
    const auto project = [&](greenleaf_callback callback) {
        Owned<greenleaf_source> source;
        Owned<greenleaf_function> result;
        REQUIRE(greenleaf_source_from_callback(space, callback, nullptr, nullptr, source) == 0);
        return greenleaf_project(space, source, nullptr, result);
    };
    check_refused(project([](size_t, const double*, double*, void*) { return 7; }), "returned 7", GREENLEAF_CANCELLED);
    check_refused(project([](size_t, const double*, double*, void*) -> int { throw std::logic_error("mine"); }), "mine",
                  GREENLEAF_SYSTEM_ERROR);
    const greenleaf_callback step = [](size_t n_points, const double* x, double* values, void*) {
        for (size_t n = 0; n < n_points; ++n) values[n] = x[n] < 0.3 ? 1 : 0;
        return 0;
    };
    check_refused(project(step), "depth limit", GREENLEAF_TOLERANCE_ERROR);
}

}  // namespace
