#include <atomic>

#include "basis/basis.hpp"
#include "basis/separable.hpp"
#include "engine.hpp"
#include "formula/formula.hpp"
#include "function/refinement/parents_nodes.hpp"
#include "function/sources/callable_source.hpp"
#include "operator/drive/convolution.hpp"
#include "tree/tail.hpp"

namespace greenleaf::internal::testing {

namespace {

TEST_CASE("boxes beside a narrow peak take fewer samples than the order has") {
    const Vector centre{0.43, 0.52, 0.61};
    const auto atom = [&](const Vector& x) { return std::exp(-30 * std::sqrt(squared_distance(x, centre, 3))); };
    std::atomic<std::size_t> n_samples = 0;
    const SpacePtr space = space_of(3, {.tolerance = 1e-5});
    const Field field = project(space, [&](const Vector& x) { return ++n_samples, atom(x); }, {{centre, 0}});
    CHECK(error_of(field, atom) <= 1e-5);
    CHECK(n_samples < n_leaves(field) * cube_size(3, space->accuracy.order));
}

TEST_CASE("a peak that one node of a box sees is not lost among the few nodes of its children") {
    const SpacePtr space = space_of(3, {.tolerance = 1e-6});
    const std::vector<double>& nodes = basis_of(space->accuracy.order).rule().nodes;
    const std::vector<double>& few = basis_of(space->accuracy.order / 2).rule().nodes;
    const auto gap_to = [](double x, const std::vector<double>& others) {
        return std::abs(x - std::ranges::min(others, {}, [&](double other) { return std::abs(x - other); }));
    };
    // On a node of a box of level 1, as far as can be from those of its lower child on the first rung.
    const double place = std::ranges::max(std::span(nodes).first(nodes.size() / 2), {},
                                          [&](double x) { return gap_to(2 * x, few) - 2 * gap_to(2 * x, nodes); });
    const Box box = space->geometry.box({1, {}}, 0);
    Vector centre{};
    for (int axis = 0; axis < 3; ++axis) centre[axis] = std::lerp(box.lower[axis], box.upper[axis], place);
    const double exponent = 60 / (3 * std::pow(gap_to(2 * place, few) * (box.upper[0] - box.lower[0]) / 2, 2));
    const Field field =
        project(space, [&](const Vector& x) { return 1e-3 + std::exp(-exponent * squared_distance(x, centre, 3)); });
    CHECK(evaluate(field, centre) == doctest::Approx(1.001).epsilon(1e-3));
}

TEST_CASE("children are measured against their parent's samples, on even and odd orders and in a slab") {
    const auto smooth = [](const Vector& x) { return std::cos(2 * x[0] - x[1]) + x[2]; };
    for (const auto& [order, height] : {std::pair(12, 1.0), std::pair(11, 1.0), std::pair(11, 0.4)}) {
        const SpacePtr space =
            make_space(Geometry(3, {{0, 0, 0}, {1, 1, height}}), {.tolerance = 1e-4, .order = order});
        const Rule<double>& rule = basis_of(order).rule();
        const Vector node{rule.nodes[3], rule.nodes[5], height * rule.nodes[8]};
        const auto miss_with = [&, whole = order](double spike) {
            const auto source = callable_source(
                [&](const Grid& grid, std::span<double> values) {
                    std::vector<Vector> points;
                    append_points(grid, points);
                    std::ranges::transform(points, values.begin(), [&](const Vector& x) {
                        return smooth(x) + (squared_distance(x, node, 3) < 1e-20 ? spike : 0);
                    });
                },
                {});
            Context context;
            const auto calculator = sampling_calculator(*space, *source, nullptr, context, whole);
            const Family parent{{}, compute_box(space->geometry, *calculator, {}, 0).block, {}};
            std::array<bool, n_lanes> wanted{};
            for (int lane = 0; lane < n_lanes; ++lane) wanted[lane] = space->geometry.has_lane(1, lane);
            const Draft children = compute_family(space->geometry, *calculator->at_order(9), {1, {}}, wanted);
            return miss_at_parents_nodes(space->geometry, children, {&parent, 0}, whole);
        };
        CHECK(miss_with(0) < 1e-6);
        // The whole cube of coefficients would hold the root of the node's weight.
        const double part = miss_with(1) / std::sqrt(rule.weights[3] * rule.weights[5] * rule.weights[8]);
        CHECK(part > 0.5);
        CHECK(part < 1);
    }
}

TEST_CASE("the part of a box's highest modes that lies along its axes is measured, and never taken for nothing") {
    constexpr int order = 8;
    const std::span<const Mode> all = modes(3, order);
    Block block = Block::zeros(all.size());
    for (std::size_t m = 0; m < all.size(); ++m) {
        if (all[m] == Mode{0, 6, 0}) block[m].lane[0] = block[m].lane[1] = 3;
        if (all[m] == Mode{4, 4, 4}) block[m].lane[1] = block[m].lane[2] = 4;
    }
    const LaneValues parts = parts_on_axes(block.view(), 3, order);
    CHECK(parts[0] == doctest::Approx(1));
    CHECK(parts[1] == doctest::Approx(0.6));
    CHECK(parts[2] == doctest::Approx(std::sqrt(0.5) / order));
}

}  // namespace
}  // namespace greenleaf::internal::testing
