#include "solver/walls.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <vector>

#include "basis/modes.hpp"
#include "function/evaluate.hpp"
#include "greenleaf/errors.hpp"
#include "tuning/solver.hpp"

namespace greenleaf::internal::solver {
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

struct Leak {
    double total = 0;  ///< The integral of the state's square over the free walls.
    int axis = 0;      ///< Of the wall with the largest part of it.
    double at = 0;
};

Leak leak_of(const Field& state, const Geometry& geometry) {
    Leak leak;
    double largest = -1;
    for (int axis = 0; axis < geometry.dimension(); ++axis) {
        for (int end = 0; end < 2; ++end) {
            if (wall_at(geometry.walls(axis), end) != Boundary::free) continue;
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

}  // namespace

Geometry closed_geometry(const Geometry& geometry) {
    const auto closed = [](Boundary wall) { return wall == Boundary::free ? Boundary::neumann : wall; };
    Walls walls{};
    for (int axis = 0; axis < geometry.dimension(); ++axis) {
        walls[axis] = {closed(geometry.walls(axis).lower), closed(geometry.walls(axis).upper)};
    }
    return {geometry.dimension(), geometry.box(), walls};
}

std::vector<WallSamples> samples_on_free_walls(const Field& field, const Geometry& geometry, int n_points,
                                               Context& context) {
    std::array<std::vector<double>, 3> lines{{{0}, {0}, {0}}};
    for (int axis = 0; axis < geometry.dimension(); ++axis) {
        lines[axis].resize(n_points);
        for (int n = 0; n < n_points; ++n)
            lines[axis][n] =
                std::lerp(wall_place(geometry, axis, 0), wall_place(geometry, axis, 1), n / (n_points - 1.0));
    }
    std::vector<WallSamples> walls;
    for (int wall = 0; wall < 2 * geometry.dimension(); ++wall) {
        const int axis = wall / 2;
        if (wall_at(geometry.walls(axis), wall % 2) != Boundary::free) continue;
        Grid grid{lines[0], lines[1], lines[2]};
        grid[axis] = wall % 2 == 0 ? grid[axis].first(1) : grid[axis].last(1);
        walls.push_back({axis, grid[axis].front(), evaluate_on_grid(field, grid, context)});
    }
    return walls;
}

double lowest_on_free_walls(const Field& potential, const Geometry& geometry, Context& context) {
    double lowest = HUGE_VAL;
    for (const WallSamples& wall : samples_on_free_walls(potential, geometry, n_wall_points, context))
        lowest = std::min(lowest, std::ranges::min(wall.values));
    return lowest;
}

void require_bound(double energy, double threshold, double noise, int n, int n_wanted) {
    if (energy < threshold - noise) return;
    const std::string level = fmt::format(
        "has the energy {:.4g}, which is not clearly below the potential's least value on the free walls, {:.4g}",
        energy, threshold);
    if (n == 0) {
        throw ToleranceError("there is no bound state: the lowest level " + level +
                             ". Deepen the well, or enlarge the box if it is too small to hold the well");
    }
    throw ToleranceError(
        fmt::format("only {} of the {} states asked for {} bound: the next level {}. Ask for fewer states, or "
                    "enlarge the box if it is too small to hold the well",
                    n, n_wanted, n == 1 ? "is" : "are", level));
}

void require_decay(const Field& state, const Decay& decay, const Geometry& geometry) {
    const Leak leak = leak_of(state, geometry);
    const double rate = std::sqrt(2 * std::max(0.0, decay.barrier - decay.energy));
    const std::string where =
        fmt::format("state {}, with an energy near {:.4g}, has not decayed at the free wall {} = {:g}", decay.n + 1,
                    decay.energy, "xyz"[leak.axis], leak.at);
    if (!(leak.total <= tuning::states::largest_leak * rate)) {
        throw ToleranceError("the box is too small, or there is no such bound state: " + where +
                             ". Enlarge the box several times, deepen the well, or ask for fewer states");
    }
    // A Neumann wall doubles a tail exp(-rate x), and lowers the energy by the rate times the true tail's square there.
    const double effect = rate * leak.total / 4;
    if (effect <= decay.resolved) return;
    // The margin is for the powers of the distance that slow a tail's fall.
    const double room = (1 + std::log(effect / decay.wanted)) / (1.6 * rate);
    throw ToleranceError(fmt::format(
        "the box is too small: {}. For this tolerance the bound state needs the walls about {:.2g} further out", where,
        room));
}

}  // namespace greenleaf::internal::solver
