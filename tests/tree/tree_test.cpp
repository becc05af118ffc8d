#include "engine.hpp"
#include "function/calculus.hpp"
#include "tree/cell.hpp"
#include "tree/wavelet_transform.hpp"

namespace greenleaf::detail::testing {
namespace {

double square_of(const std::vector<double>& entries) {
    double sum = 0;
    for (const double entry : entries) sum += entry * entry;
    return sum;
}

TEST_CASE("the multiwavelet transform keeps the norm, and its inverse gives the leaves back") {
    for (int dimension = 1; dimension <= 3; ++dimension) {
        const SpacePtr space = space_of(dimension, {.order = 5}, {}, {1, 0.3, 0.9});
        const Field field = random_field(space, dimension, 3, 5);
        const WaveletTree wavelets = wavelet_transform(*field.root, space->geometry, 5);
        double square = square_of(wavelets.root);
        for (const auto& [key, entries] : wavelets.details) square += square_of(entries);
        CHECK(square * space->geometry.volume() == doctest::Approx(dot(field, field)).epsilon(1e-13));

        const Field back{space, inverse_wavelet_transform(wavelets, space->geometry, 5), {}};
        CHECK(n_leaves(back) == n_leaves(field));
        CHECK(error_of(back, [&](const Vector& x) { return evaluate(field, x); }) < 1e-14);
    }
}

TEST_CASE("the redundant tree holds the projections and the details' norms that the multiwavelet transform gives") {
    const SpacePtr space = space_of(1, {.order = 9});
    const Field field = project(space, [](const Vector& x) { return std::sin(40 * x[0] * x[0]); });
    const WaveletTree wavelets = wavelet_transform(*field.root, space->geometry, 9);
    for (int i = 0; i < 9; ++i) CHECK(std::abs(field.root->block[i].lane[0] - wavelets.root[i]) < 1e-14);
    REQUIRE(wavelets.details.size() > 3);
    for (const auto& [key, entries] : wavelets.details) {
        CHECK(find_family(*field.root, key).detail / std::sqrt(square_of(entries)) == doctest::Approx(1).epsilon(0.01));
    }
}

TEST_CASE("a cell beyond a wall holds the copy or the mirror image of the function") {
    const Walls walls{Boundary::periodic, Boundary::dirichlet, Boundary::neumann};
    const SpacePtr space = space_of(3, {.order = 4}, walls);
    const Field field = random_field(space, 7, 4, 3);
    constexpr int level = 4;
    for (const Index& at : {Index{0, 0, 0}, Index{8, 8, 3}, Index{-2, 9, -1}}) {
        Block block(n_modes(3, 4));
        gather_cell(space->geometry, 4, level, locate_cell(space->geometry, *field.root, level, at), block.data());
        for (int lane = 0; lane < n_lanes; ++lane) {
            Vector x{};
            Vector in_first_family{};
            for (int axis = 0; axis < 3; ++axis) {
                in_first_family[axis] = (((lane >> axis) & 1) + 0.2) / 16;
                x[axis] = in_first_family[axis] + static_cast<double>(2 * at[axis] - 1) / 16;
            }
            const auto fold = [](double y) { return std::abs(std::remainder(y, 2)); };
            const double sign = x[1] < 0 || x[1] > 1 ? -1 : 1;
            const double expected = sign * evaluate(field, {x[0] - std::floor(x[0]), fold(x[1]), fold(x[2])});
            CHECK(evaluate_in(*space, {level, {}}, block.view(), lane, in_first_family) == doctest::Approx(expected));
        }
    }
}

TEST_CASE("truncation stays within its tolerance and uses most of it") {
    const SpacePtr space = space_of(2, {.tolerance = 1e-9, .order = 6});
    const Field field = project(space, [](const Vector& x) { return 1 / (0.01 + squared_distance(x, {0.3, 0.6}, 2)); });
    for (const double tolerance : {1e-3, 1e-5, 1e-7}) {
        const Field cut = truncate(field, tolerance, context());
        const double error = norm(linear_combination(std::array{1.0, -1.0}, std::array{field, cut}, context()));
        CHECK(error <= tolerance * norm(field));
        CHECK(error >= 0.3 * tolerance * norm(field));
    }
}

}  // namespace
}  // namespace greenleaf::detail::testing
