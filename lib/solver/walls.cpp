#include "solver/walls.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "basis/basis.hpp"
#include "function/evaluate.hpp"

namespace greenleaf::internal::solver {
namespace {

/// Samples the faces that the leaves have on the wall at their Gauss nodes, which integrate the square exactly.
WallTrace trace_of(const Field& field, int normal, int end, Context& context) {
    const Geometry& geometry = field.space->geometry;
    const auto& rule = basis_of(field.space->accuracy.order).rule();
    Vector centre = centre_of(geometry.box());
    centre[normal] = (end == 0 ? geometry.box().lower : geometry.box().upper)[normal];
    WallTrace trace{geometry.is_turned() ? "through " + geometry.describe(centre)
                                         : fmt::format("{} = {:g}", "xyz"[normal], centre[normal])};
    for (const auto& [family, lane] : leaves_of(*field.root, geometry)) {
        const Box box = geometry.box(family->key, lane);
        if ((end == 0 ? box.lower : box.upper)[normal] != centre[normal]) continue;
        std::array<std::vector<double>, 3> nodes{{{centre[0]}, {centre[1]}, {centre[2]}}};
        std::array<std::vector<double>, 3> weights{{{1}, {1}, {1}}};
        for (int axis = 0; axis < geometry.dimension(); ++axis) {
            if (axis == normal) continue;
            nodes[axis] = rule.nodes;
            weights[axis] = rule.weights;
            for (double& node : nodes[axis]) node = std::lerp(box.lower[axis], box.upper[axis], node);
            for (double& weight : weights[axis]) weight *= box.upper[axis] - box.lower[axis];
        }
        const std::vector<double> values = evaluate_on_grid(field, {nodes[0], nodes[1], nodes[2]}, context);
        trace.least = std::min(trace.least, std::ranges::min(values));
        trace.most = std::max(trace.most, std::ranges::max(values));
        auto value = values.begin();
        for (const double x : weights[0]) {
            for (const double y : weights[1]) {
                for (const double z : weights[2]) trace.square += x * y * z * std::pow(*value++, 2);
            }
        }
    }
    return trace;
}

}  // namespace

Geometry closed_geometry(const Geometry& geometry) {
    const auto closed = [](Boundary wall) { return wall == Boundary::free ? Boundary::neumann : wall; };
    Walls walls = geometry.given_walls();
    // A cell with only free walls stands for the box around it.
    const bool is_box = walls == Walls{};
    for (Ends& ends : walls) ends = {closed(ends.lower), closed(ends.upper)};
    return is_box ? Geometry(geometry.dimension(), geometry.box(), walls) : geometry.with_walls(walls);
}

std::vector<WallTrace> on_free_walls(const Field& field, const Geometry& geometry, Context& context) {
    std::vector<WallTrace> traces;
    for (int wall = 0; wall < 2 * geometry.dimension(); ++wall) {
        if (wall_at(geometry.walls(wall / 2), wall % 2) == Boundary::free)
            traces.push_back(trace_of(field, wall / 2, wall % 2, context));
    }
    return traces;
}

}  // namespace greenleaf::internal::solver
