#include "solver/walls.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "basis/modes.hpp"
#include "function/evaluate.hpp"

namespace greenleaf::detail {
namespace {

/// Along each axis of a wall. It is odd, so that the wall's centre is among them.
constexpr int n_wall_points = 129;

double wall_place(const Geometry& geometry, int axis, int end) {
    return (end == 0 ? geometry.box().lower : geometry.box().upper)[axis];
}

/// The integral of the square over the wall at the lower (`end` 0) or upper end of `axis`.
double square_on_wall(const Field& state, int axis, int end) {
    const Geometry& geometry = state.space->geometry;
    const int order = state.space->accuracy.order;
    const std::span<const Mode> all = modes(geometry.dimension(), order);
    double sum = 0;
    for (const auto& [family, lane] : leaves_of(*state.root, geometry)) {
        const int level = family->key.level;
        const std::int64_t last = (std::int64_t{1} << geometry.depth(level, axis)) - 1;
        if (child_key(family->key, lane).at[axis] != end * last) continue;
        std::vector<double> trace(static_cast<std::size_t>(order) * order);
        for (std::size_t m = 0; m < all.size(); ++m) {
            const int degree = all[m][axis];
            const double value = (end == 0 && degree % 2 == 1 ? -1 : 1) * std::sqrt(2.0 * degree + 1);
            trace[all[m][(axis + 1) % 3] * order + all[m][(axis + 2) % 3]] += value * family->block[m].lane[lane];
        }
        for (const double value : trace) sum += value * value / geometry.width(level, axis);
    }
    return sum * geometry.volume() / geometry.length();
}

}  // namespace

Geometry closed_geometry(const Geometry& geometry) {
    std::array<Boundary, 3> walls{};
    for (int axis = 0; axis < geometry.dimension(); ++axis) {
        walls[axis] = geometry.wall(axis) == Boundary::free ? Boundary::neumann : geometry.wall(axis);
    }
    return {geometry.dimension(), geometry.box(), walls};
}

double lowest_on_free_walls(const Field& potential, const Geometry& geometry, Context& context) {
    std::array<std::vector<double>, 3> lines{{{0}, {0}, {0}}};
    for (int axis = 0; axis < geometry.dimension(); ++axis) {
        lines[axis].resize(n_wall_points);
        for (int n = 0; n < n_wall_points; ++n) {
            lines[axis][n] =
                std::lerp(wall_place(geometry, axis, 0), wall_place(geometry, axis, 1), n / (n_wall_points - 1.0));
        }
    }
    double lowest = HUGE_VAL;
    for (int axis = 0; axis < geometry.dimension(); ++axis) {
        if (geometry.wall(axis) != Boundary::free) continue;
        const std::array ends{lines[axis].front(), lines[axis].back()};
        Grid grid{lines[0], lines[1], lines[2]};
        grid[axis] = ends;
        lowest = std::min(lowest, std::ranges::min(evaluate_on_grid(potential, grid, context)));
    }
    return lowest;
}

Leak leak_of(const Field& state, const Geometry& geometry) {
    Leak leak;
    double largest = -1;
    for (int axis = 0; axis < geometry.dimension(); ++axis) {
        for (int end = 0; end < 2 && geometry.wall(axis) == Boundary::free; ++end) {
            const double part = square_on_wall(state, axis, end);
            leak.total += part;
            if (part <= largest) continue;
            largest = part;
            leak.axis = axis;
            leak.at = wall_place(geometry, axis, end);
        }
    }
    return leak;
}

}  // namespace greenleaf::detail
