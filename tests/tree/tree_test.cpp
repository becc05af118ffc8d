#include "engine.hpp"
#include "function/calculus/calculus.hpp"
#include "tree/junction.hpp"
#include "tree/wavelet_transform.hpp"

namespace greenleaf::internal::testing {
namespace {

double square_of(const std::vector<double>& entries) {
    double sum = 0;
    for (const double entry : entries) sum += entry * entry;
    return sum;
}

TEST_CASE("the multiwavelet transform keeps the norm") {
    for (int dimension = 1; dimension <= 3; ++dimension) {
        const SpacePtr space = space_of(dimension, {.order = 5}, {}, {1, 0.3, 0.9});
        const Field field = random_field(space, dimension, 3, 5);
        const WaveletTree wavelets = wavelet_transform(*field.root, space->geometry, 5, context());
        double square = square_of(wavelets.root);
        for (const auto& [key, entries] : wavelets.details) square += square_of(entries);
        CHECK(square * space->geometry.volume() == doctest::Approx(dot(field, field)).epsilon(1e-13));
    }
}

TEST_CASE("the redundant tree holds the projections and the details' norms that the multiwavelet transform gives") {
    const SpacePtr space = space_of(1, {.order = 9});
    const Field field = project(space, [](const Vector& x) { return std::sin(40 * x[0] * x[0]); });
    const WaveletTree wavelets = wavelet_transform(*field.root, space->geometry, 9, context());
    for (int i = 0; i < 9; ++i) CHECK(std::abs(field.root->block[i].lane[0] - wavelets.root[i]) < 1e-14);
    REQUIRE(wavelets.details.size() > 3);
    for (const auto& [key, entries] : wavelets.details) {
        CHECK(find_family(*field.root, key).detail / std::sqrt(square_of(entries)) == doctest::Approx(1).epsilon(0.01));
    }
}

TEST_CASE("a junction beyond a wall holds the copy or the mirror image of the function") {
    const Walls walls{Boundary::periodic, Boundary::dirichlet, Boundary::neumann};
    const SpacePtr space = space_of(3, {.order = 4}, walls);
    const Field field = random_field(space, 7, 4, 3);
    constexpr int level = 4;
    for (const Index& at : {Index{0, 0, 0}, Index{8, 8, 3}, Index{-2, 9, -1}}) {
        Block block(n_modes(3, 4));
        const auto [holders, paths] = locate_junction(space->geometry, *field.root, level, at);
        Boxes<Lanes> boxes{};
        std::ranges::transform(holders, boxes.begin(), [](BoxRef box) { return &box.family->block[0].lane[box.lane]; });
        gather_junction(space->geometry, 4, 4, level, paths, boxes, block.data());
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
            std::array<Vector, n_lanes> points{};
            points[lane] = in_first_family;
            CHECK(evaluate_lanes(*space, {level, {}}, block.view(), points)[lane] == doctest::Approx(expected));
        }
    }
}

TEST_CASE("a junction in single precision is the one in full, also beyond walls and at lower orders") {
    constexpr int order = 7;
    constexpr int level = 4;
    const SpacePtr space = space_of(3, {.order = order}, {Boundary::periodic, Boundary::dirichlet, Boundary::neumann});
    const Field field = random_field(space, 7, 12, 5);
    const std::size_t size = n_modes(3, order);
    std::mt19937 random(3);
    for (int trial = 0; trial < 100; ++trial) {
        Index at{};
        for (std::int64_t& index : at) index = static_cast<std::int64_t>(random() % 11) - 1;
        const Junction junction = locate_junction(space->geometry, *field.root, level, at);
        std::vector<float> columns;
        columns.reserve(n_lanes * size);
        Boxes<Lanes> boxes{};
        Boxes<SingleLanes> single_boxes{};
        for (int lane = 0; lane < n_lanes; ++lane) {
            const auto [family, its_lane] = junction.holders[lane];
            boxes[lane] = &family->block[0].lane[its_lane];
            single_boxes[lane] = columns.data() + columns.size();
            for (const Lanes& entry : family->block.view()) columns.push_back(static_cast<float>(entry.lane[its_lane]));
        }
        const int filtered_order = 2 + trial % (order - 1);
        Block full(size);
        std::vector<SingleLanes> singles(size);
        gather_junction(space->geometry, order, filtered_order, level, junction.paths, boxes, full.data());
        gather_junction(space->geometry, order, filtered_order, level, junction.paths, single_boxes, singles.data());
        const double whole = norm_of(full.view());
        contraction_kernels().conversions.add_single(full.data(), -1, singles.data(), size);
        CHECK(norm_of(full.view()) < 1e-6 * whole);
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

TEST_CASE("truncation in the max norm allows for details that stack up in a corner") {
    for (const auto& [dimension, order] : {std::pair{1, 8}, {2, 4}, {2, 8}, {2, 16}, {3, 8}}) {
        const SpacePtr space = space_of(dimension, {.tolerance = 1e-4, .norm = Norm::max, .order = order});
        for (const double width : {3e-3, 1e-5}) {
            const Exact exact = [=](const Vector& x) { return 1 + 0.01 * std::exp(-(x[0] + x[1] + x[2]) / width); };
            const Field field = project(space, exact, {{{}, width}});
            CAPTURE(dimension);
            CAPTURE(order);
            for (int n = 1; n <= 10; ++n) {
                const double tolerance = 1e-3 * n;
                CHECK(std::abs(evaluate(truncate(field, tolerance, context()), {}) - exact({})) <=
                      (tolerance + 1e-4) * exact({}));
            }
            CHECK(n_leaves(truncate(field, 0.5, context())) < n_leaves(field));
        }
    }
}

TEST_CASE("truncation in the h1 norm stays within its tolerance under a narrow peak") {
    for (int dimension = 1; dimension <= 3; ++dimension) {
        const SpacePtr space = space_of(dimension, {.tolerance = 1e-3, .norm = Norm::h1, .order = 8});
        const Exact exact = [](const Vector& x) { return x[0] + 0.01 * std::exp(-300 * (x[0] + x[1] + x[2])); };
        const Field field = project(space, exact, {{{}, 3e-3}});
        for (int n = 1; n <= 30; ++n) {
            const double tolerance = std::pow(0.7, n);
            const std::array both{field, truncate(field, tolerance, context())};
            CHECK(norm(linear_combination(std::array{1.0, -1.0}, both, context()), Norm::h1) <=
                  tolerance * norm(field, Norm::h1));
        }
    }
}

}  // namespace
}  // namespace greenleaf::internal::testing
