// Sums over point charges, against sums over all pairs and their images.

#include <cmath>
#include <numbers>

#include "facade/at_points.hpp"
#include "problem.hpp"
#include "settings.hpp"
#include "tree/vectors.hpp"

namespace greenleaf::internal::testing {
namespace {

struct Charge {
    Vector at;
    double size;
};

/// Uniform, in a cluster that spans four orders of magnitude, on a line, or on a lattice.
std::vector<Charge> draw_cloud(Dice& dice, const Geometry& geometry, int count, int form) {
    const bool has_one_sign = dice.one_in(3);
    const int dimension = geometry.dimension();
    const int per_side = static_cast<int>(std::ceil(std::pow(count, 1.0 / dimension)));
    std::vector<Charge> cloud(count);
    for (int n = 0; n < count; ++n) {
        const double radius = dice.log_between(1e-4, 0.4);
        const double along = dice.between(0, 1);
        for (int axis = 0, rest = n; axis < dimension; ++axis, rest /= per_side) {
            const double part = std::array{dice.between(0, 1), 0.45 + radius * dice.between(-1, 1),
                                           axis == 1 ? 0.3 : along, (rest % per_side + 0.5) / per_side}[form];
            cloud[n].at[axis] = geometry.box().lower[axis] + part * geometry.side(axis);
        }
        cloud[n].size = has_one_sign ? 1 : dice.between(-1, 1);
    }
    return cloud;
}

/// With its images in the walls, up to the distance `reach` from the box.
std::vector<Charge> with_images(std::vector<Charge> cloud, const Geometry& geometry, double reach) {
    for (int axis = 0; axis < geometry.dimension(); ++axis) {
        const Boundary wall = geometry.walls(axis).lower;
        const double lower = geometry.box().lower[axis];
        const double side = geometry.side(axis);
        const int most = wall == Boundary::free ? 0 : static_cast<int>(std::ceil(reach / side));
        for (const Charge& charge : std::exchange(cloud, {})) {
            for (int n = -most; n <= most; ++n) {
                const bool is_mirrored = wall != Boundary::periodic && n % 2 != 0;
                Charge image{charge.at, is_mirrored && wall == Boundary::dirichlet ? -charge.size : charge.size};
                image.at[axis] = n * side + (is_mirrored ? 2 * lower + side - charge.at[axis] : charge.at[axis]);
                if (std::abs(image.at[axis] - lower - side / 2) < side / 2 + reach) cloud.push_back(image);
            }
        }
    }
    return cloud;
}

/// The inverse of -Δ + mu² at the distance r, and its slope. In 2D `mu` must be 0.
std::pair<double, double> green(int dimension, double mu, double r) {
    const double decay = mu > 0 ? std::exp(-mu * r) : 1;
    if (dimension == 3) return {decay / (4 * pi * r), -decay * (1 + mu * r) / (4 * pi * r * r)};
    if (dimension == 2) return {-std::log(r) / (2 * pi), -1 / (2 * pi * r)};
    return {mu > 0 ? decay / (2 * mu) : -r / 2, -decay / 2};
}

AtPointsError compare(const ValuesAtPoints& found, std::span<const Vector> targets, std::span<const Charge> all,
                      const SpaceData& space, double mu, double reach) {
    const int dimension = space.geometry.dimension();
    AtPointsError outcome{0, found.error_estimate, std::vector<double>(targets.size())};
    std::array<double, 2> errors{};
    std::array<double, 2> sizes{};
    const auto add = [&](double& total, double size) {
        total = space.accuracy.norm == Norm::max ? std::max(size, total) : std::hypot(total, size);
    };
    for (std::size_t n = 0; n < targets.size(); ++n) {
        long double value = 0;
        Vector slope{};
        for (const auto& [at, size] : all) {
            const Vector apart = moved(targets[n], -1, at);
            const double r = std::sqrt(scalar_product(apart, apart));
            if (r == 0 || r > reach) continue;
            const auto [own, own_slope] = green(dimension, mu, r);
            value += size * own;
            slope = moved(slope, size * own_slope / r, apart);
        }
        const auto missed = static_cast<double>(std::abs(found.values[n] - value));
        outcome.at_points[n] = missed / found.errors[n];
        add(errors[0], missed);
        add(sizes[0], static_cast<double>(std::abs(value)));
        add(sizes[1], length_of(slope));
        if (found.gradients.empty()) continue;
        for (int axis = 0; axis < dimension; ++axis) slope[axis] -= found.gradients[n * dimension + axis];
        add(errors[1], length_of(slope));
    }
    outcome.error = std::max(errors[0] / sizes[0], errors[1] / sizes[1]);
    return outcome;
}

}  // namespace

Problem draw_points(unsigned seed) {
    Dice dice(seed + 0x20000U);
    const int dimension = std::array{3, 2, 3, 1, 3}[seed % 5];
    const bool has_walls = dimension != 2 && dice.one_in(3);
    const SpacePtr space = draw_space(dice, dimension, has_walls ? WallChoice::any : WallChoice::free, {9, 9, 9});
    const Geometry& geometry = space->geometry;

    // Between walls the images must die away soon.
    const double shortest = geometry.narrowest(0) * geometry.length();
    const double mu = has_walls                          ? dice.between(12, 30) / shortest
                      : dimension != 2 && dice.one_in(3) ? dice.log_between(0.1, 30) / geometry.length()
                                                         : 0;
    const double reach = has_walls ? 32 / mu : HUGE_VAL;
    const int count = static_cast<int>(has_walls                 ? dice.log_between(30, 1000)
                                       : mu > 0 || dimension < 3 ? dice.log_between(1000, 4000)
                                                                 : dice.between(5000, 9000));
    const int form = dice.under(4);
    const std::vector<Charge> cloud = draw_cloud(dice, geometry, count, form);
    const std::vector<Charge> probes = dice.one_in(3) ? draw_cloud(dice, geometry, count, 0) : cloud;

    Problem problem{"points", std::array{"uniform", "cluster", "line", "lattice"}[form], space};
    problem.solve_at_points = [=, with_gradient = dice.one_in(2) && !(has_walls && form == 3)] {
        std::vector<double> rows;
        for (const auto& [at, size] : cloud) {
            rows.insert(rows.end(), at.begin(), at.begin() + dimension);
            rows.push_back(size);
        }
        std::vector<Vector> targets(probes.size());
        std::ranges::transform(probes, targets.begin(), &Charge::at);
        const KernelSpec kernel{mu > 0 ? "helmholtz" : "poisson", {{"mu", mu}}};
        const Accuracy accuracy{.tolerance = space->accuracy.tolerance, .norm = space->accuracy.norm};
        const ValuesAtPoints found = facade::apply_at(kernel, std::array{from_points(dimension, rows)}, targets,
                                                      space->geometry, accuracy, with_gradient, Execution{});
        return compare(found, targets,
                       with_images(cloud, space->geometry, has_walls ? reach : space->geometry.length()), *space, mu,
                       reach);
    };
    return problem;
}

}  // namespace greenleaf::internal::testing
