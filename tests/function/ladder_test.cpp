#include <atomic>

#include "basis/basis.hpp"
#include "basis/separable.hpp"
#include "engine.hpp"
#include "formula/formula.hpp"
#include "function/sources/callable_source.hpp"
#include "operator/drive/convolution.hpp"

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

}  // namespace
}  // namespace greenleaf::internal::testing
