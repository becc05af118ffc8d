#pragma once

// What the tests of the engine's folders share.

#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <numbers>
#include <random>
#include <utility>

#include "basis/modes.hpp"
#include "function/evaluate.hpp"
#include "function/refinement/decompose.hpp"
#include "greenleaf/errors.hpp"
#include "tree/redundant.hpp"

namespace greenleaf::internal::testing {

using namespace job;

using std::numbers::pi;
using Exact = std::function<double(const Vector&)>;

inline Walls all(Boundary wall) {
    return {wall, wall, wall};
}

inline Context& context() {
    static Context shared;
    return shared;
}

inline SpacePtr space_of(int dimension, const Accuracy& accuracy, const Walls& walls = {},
                         const Vector& sides = {1, 1, 1}) {
    return make_space(Geometry(dimension, {{}, sides}, walls), accuracy);
}

inline double squared_distance(const Vector& x, const Vector& centre, int dimension) {
    double sum = 0;
    for (int axis = 0; axis < dimension; ++axis) sum += (x[axis] - centre[axis]) * (x[axis] - centre[axis]);
    return sum;
}

class Callable final : public SampledSource {
public:
    Callable(Exact function, std::vector<Hint> hints) : function_(std::move(function)), hints_(std::move(hints)) {}

    Roughness sample(const Box& /*box*/, const Grid& grid, std::span<double> values) const override {
        std::size_t n = 0;
        for (const double x : grid[0]) {
            for (const double y : grid[1]) {
                for (const double z : grid[2]) values[n++] = function_({x, y, z});
            }
        }
        return {};
    }
    [[nodiscard]] bool is_bounded() const override { return false; }
    [[nodiscard]] std::span<const Hint> hints() const override { return hints_; }

private:
    Exact function_;
    std::vector<Hint> hints_;
};

inline Source callable(Exact function, std::vector<Hint> hints = {}) {
    return std::make_shared<const Callable>(std::move(function), std::move(hints));
}

inline Field project(const SpacePtr& space, Exact function, std::vector<Hint> hints = {}) {
    return decompose(space, callable(std::move(function), std::move(hints)), context());
}

/// The relative error in `norm`, from about `n_points` seeded points spread evenly over the leaves. For the max norm
/// they crowd towards the leaves' faces, where errors peak. NaN if any value is.
inline double error_of(const Field& field, const Exact& exact, Norm norm = Norm::l2, std::size_t n_points = 3000) {
    const Geometry& geometry = field.space->geometry;
    const std::vector<BoxRef> leaves = leaves_of(*field.root, geometry);
    std::mt19937_64 random(1);
    std::uniform_real_distribution<double> uniform;
    double error = 0;
    double size = 0;
    for (const auto& [family, lane] : leaves) {
        const Box box = geometry.box(family->key, lane);
        for (std::size_t n = 0; n <= n_points / leaves.size(); ++n) {
            Vector x{};
            for (int axis = 0; axis < geometry.dimension(); ++axis) {
                const double u = norm == Norm::max ? (1 - std::cos(pi * uniform(random))) / 2 : uniform(random);
                x[axis] = box.lower[axis] + u * (box.upper[axis] - box.lower[axis]);
            }
            const double value = exact(x);
            const double miss = evaluate(field, x) - value;
            if (std::isnan(miss)) return miss;
            const double weight = geometry.volume_fraction(family->key.level);
            error = norm == Norm::max ? std::max(error, miss * miss) : error + weight * miss * miss;
            size = norm == Norm::max ? std::max(size, value * value) : size + weight * value * value;
        }
    }
    return std::sqrt(error / size);
}

/// Unrelated polynomials on the leaves of a tree that follows a few random paths down to `depth`.
inline Field random_field(const SpacePtr& space, unsigned seed, int n_paths, int depth) {
    const auto& [geometry, accuracy] = *space;
    std::mt19937_64 random(seed);
    std::uniform_real_distribution<double> uniform(-1, 1);
    const auto root = std::make_shared<Family>();
    for (int path = 0; path < n_paths; ++path) {
        for (Family* family = root.get(); family->key.level < depth - path % 3;) {
            const int lane = static_cast<int>(random() % n_lanes);
            if (!geometry.has_lane(family->key.level, lane)) continue;
            if (!family->children[lane]) family->children[lane] = std::make_unique<Family>();
            family->children[lane]->key = child_key(family->key, lane);
            family = family->children[lane].get();
        }
    }
    const std::span<const Mode> kept = modes(geometry.dimension(), accuracy.order);
    for (Family* family : families_of(*root)) {
        family->block = Block::zeros(kept.size());
        for (int lane = 0; lane < n_lanes; ++lane) {
            for (std::size_t m = 0; geometry.has_lane(family->key.level, lane) && m < kept.size(); ++m) {
                family->block[m].lane[lane] = uniform(random) * std::pow(0.6, degree_of(kept[m])) *
                                              std::pow(geometry.volume_fraction(family->key.level), 0.25);
            }
        }
    }
    make_redundant(*root, geometry, accuracy.order, context());
    return {space, root, {}};
}

}  // namespace greenleaf::internal::testing
