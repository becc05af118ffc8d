#include "chemistry/isosurface.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>
#include <unordered_map>

#include "basis/basis.hpp"
#include "basis/separable.hpp"
#include "function/evaluate.hpp"
#include "function/orders.hpp"
#include "function/refinement/decomposition.hpp"
#include "function/scattered_points.hpp"
#include "function/singular_places.hpp"
#include "function/uniform_grid.hpp"
#include "greenleaf/errors.hpp"
#include "solver/nodes.hpp"
#include "solver/wrapped_calculator.hpp"
#include "tree/redundant.hpp"
#include "tree/vectors.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::chemistry {
namespace {

/// The density's error on the surface, over its value. It moves the surface by about half as many bohr.
constexpr double density_tolerance = 3e-5;

/// In bohr. The first grid has a few steps on the radius of the smallest atom.
constexpr double first_spacing = 0.6;
constexpr std::size_t most_grid_points = 1 << 26;

/// Resolves only the boxes that the surface may cross.
class SurfaceCalculator final : public WrappedCalculator {
public:
    SurfaceCalculator(const SpaceData& space, const Source& density, double level, Context& context)
        : WrappedCalculator(calculator_for(space, density, context)), geometry_(space.geometry), level_(level) {}

private:
    void reweigh(Draft& draft) const override {
        const double unit = 1 / std::sqrt(geometry_.volume_fraction(draft.key.level));
        Block values(cube_size(3, order()));
        to_nodes(3, basis_of(order()).to_values(), unit, draft.block.data(), values.data());
        for (int lane = 0; lane < n_lanes; ++lane) {
            const auto [least, most] =
                std::ranges::minmax(values.view(), {}, [&](const Lanes& entry) { return entry.lane[lane]; });
            const double error = unit * draft.errors[lane].tail * tail_peak(3, order());
            // Beyond its outermost nodes a box's values can still double.
            if (least.lane[lane] > tuning::safety * level_ + error || most.lane[lane] + error < level_ / tuning::safety)
                draft.errors[lane] = {};
        }
    }

    const Geometry& geometry_;
    double level_;
};

/// Cuts each cube of a grid into six tetrahedra around its diagonal, and each of those by one or two triangles.
class Tetrahedra {
public:
    Tetrahedra(const UniformGrid& grid, std::span<const double> densities, double level)
        : grid_(grid), densities_(densities), level_(level) {
        const Counts strides{grid.counts[1] * grid.counts[2], grid.counts[2], 1};
        for (std::size_t n = 0; n < densities.size(); ++n) {
            const Counts index = index_in(grid.counts, n);
            if (!std::ranges::equal(index, grid.counts, [](std::size_t i, std::size_t count) { return i + 1 < count; }))
                continue;
            std::array axes{0, 1, 2};
            do cut({n, n + strides[axes[0]], n + strides[axes[0]] + strides[axes[1]], n + strides[0] + strides[1] + 1});
            while (std::ranges::next_permutation(axes).found);
        }
    }

    std::vector<Vector> points;
    std::vector<Isosurface::Triangle> triangles;

private:
    [[nodiscard]] Vector place_of(std::size_t n) const {
        const Counts index = index_in(grid_.counts, n);
        return {coordinate(grid_, 0, index[0]), coordinate(grid_, 1, index[1]), coordinate(grid_, 2, index[2])};
    }

    /// A density falls exponentially, so its logarithm is interpolated.
    std::int64_t crossing(std::size_t inner, std::size_t outer) {
        const auto [found, is_new] = crossings_.emplace(inner * densities_.size() + outer, std::ssize(points));
        if (!is_new) return found->second;
        const double outside = std::max(densities_[outer], density_tolerance * level_);
        const double part = std::log(densities_[inner] / level_) / std::log(densities_[inner] / outside);
        points.push_back(moved(stretched(place_of(inner), 1 - part), part, place_of(outer)));
        return found->second;
    }

    void cut(std::array<std::size_t, 4> corners) {
        const auto n_inside =
            std::ranges::partition(corners, [&](std::size_t n) { return densities_[n] > level_; }).begin() -
            corners.begin();
        if (n_inside == 0 || n_inside == 4) return;
        const auto edge = [&](int n) { return moved(place_of(corners[n]), -1, place_of(corners[0])); };
        if (signed_volume({edge(1), edge(2), edge(3)}) < 0)
            n_inside == 3 ? std::swap(corners[0], corners[1]) : std::swap(corners[2], corners[3]);
        const auto [a, b, c, d] = corners;
        if (n_inside == 1) triangles.push_back({crossing(a, b), crossing(a, c), crossing(a, d)});
        if (n_inside == 3) triangles.push_back({crossing(a, d), crossing(b, d), crossing(c, d)});
        if (n_inside != 2) return;
        triangles.push_back({crossing(a, c), crossing(a, d), crossing(b, d)});
        triangles.push_back({crossing(a, c), crossing(b, d), crossing(b, c)});
    }

    const UniformGrid& grid_;
    std::span<const double> densities_;
    double level_;
    std::unordered_map<std::size_t, std::int64_t> crossings_;
};

}  // namespace

SpacePtr Isosurface::space_for(const SpaceData& space, double level) {
    // The relative tolerance only screens a molecule's Gaussians.
    const SpaceData at_order = with_order(space, default_order(3, density_tolerance));
    return solver::space_for(at_order, Norm::max, density_tolerance * level, density_tolerance * level);
}

Isosurface::Isosurface(const SpaceData& space, const Source& density, double level, Context& context)
    : level_(level), context_(context) {
    const SurfaceCalculator calculator(space, density, level, context);
    Decomposition tree(space, calculator, context);
    tree.refine(cost_model_of(space.geometry, space.accuracy.order, Norm::max), density_tolerance * level);
    make_redundant(*tree.root(), space.geometry, space.accuracy.order, context);
    density_ = {std::make_shared<const SpaceData>(space), tree.root(), {}};

    const Box box = extent();
    for (spacing_ = std::min(first_spacing, longest_side(box) / space.accuracy.order);; spacing_ /= tuning::margin) {
        const Mesh before = std::exchange(mesh_, mesh_in(box));
        // The errors fall as the fourth power of the spacing, so what is left is a third of the change.
        const double change =
            std::max(std::abs(before.area / mesh_.area - 1), std::abs(before.volume / mesh_.volume - 1));
        if (!mesh_.points.empty() && change <= tuning::safety * tolerance) return;
    }
}

/// A box around the leaves that reach the level.
Box Isosurface::extent() const {
    const auto& [geometry, accuracy] = *density_.space;
    std::optional<Box> extent;
    for (const Family* family : families_of(*density_.root)) {
        const Block values = values_on(density_, family->key, accuracy.order);
        for (int lane = 0; lane < n_lanes; ++lane) {
            const Box box = geometry.box(family->key, lane);
            for (std::size_t n = 0; !family->children[lane] && n < values.size(); ++n) {
                if (!(values[n].lane[lane] > level_)) continue;
                const Vector node = node_in(box, 3, accuracy.order, n);
                const Box around = enlarged({node, node}, tuning::safety * longest_side(box) / accuracy.order);
                extent = joined(extent.value_or(around), around);
            }
        }
    }
    if (!extent) throw InputError(fmt::format("density: the density never reaches {:g}; give a lower one", level_));
    if (!encloses(geometry.box(), *extent))
        throw InputError(fmt::format(
            "density: the surface at {:g} reaches the edge of the density's box; give a higher one", level_));
    return *extent;
}

Isosurface::Mesh Isosurface::mesh_in(const Box& box) const {
    Counts counts{};
    for (int axis = 0; axis < 3; ++axis)
        counts[axis] = 2 + static_cast<std::size_t>((box.upper[axis] - box.lower[axis]) / spacing_);
    if (n_points(counts) > most_grid_points) {
        throw ToleranceError(
            fmt::format("the surface at the density {:g} is too intricate for a mesh, as where two of "
                        "its parts just touch; give a slightly different density",
                        level_));
    }
    const UniformGrid grid = grid_spanning(density_.space->geometry, box, counts);
    std::array<std::vector<double>, 3> lines;
    for (int axis = 0; axis < 3; ++axis) {
        for (std::size_t n = 0; n < counts[axis]; ++n) lines[axis].push_back(coordinate(grid, axis, n));
    }
    const std::vector<double> densities = evaluate_on_grid(density_, {lines[0], lines[1], lines[2]}, context_);
    Tetrahedra cut(grid, densities, level_);
    Mesh mesh{std::move(cut.points), std::move(cut.triangles)};
    measure(mesh);
    return mesh;
}

/// Moves the points onto the surface. The normals there give each edge its sag, and so each triangle a quadratic patch.
void Isosurface::measure(Mesh& mesh) const {
    const std::vector<Vector> normals = settle(mesh.points);
    for (const Triangle& triangle : mesh.triangles) {
        const auto corner = [&](int n) { return moved(mesh.points[triangle[n % 3]], -1, mesh.points.front()); };
        const auto normal = [&](int n) { return normals[triangle[n % 3]]; };
        const auto middle = [&](int n) {
            const double sag =
                scalar_product(moved(normal(n), -1, normal(n + 1)), moved(corner(n), -1, corner(n + 1))) / 8;
            return moved(stretched(moved(corner(n), 1, corner(n + 1)), 0.5), sag / 2,
                         moved(normal(n), 1, normal(n + 1)));
        };
        // Richardson's rule combines the flat triangle with its four parts. Each is measured along the surface's
        // normal, since a sliver can stand at any angle.
        const auto add = [&](double weight, const Frame& corners, const Frame& directions) {
            const Vector across = cross_product(moved(corners[1], -1, corners[0]), moved(corners[2], -1, corners[0]));
            const Vector outwards = combined(directions, {1, 1, 1});
            mesh.area += weight * scalar_product(across, outwards) / (2 * std::max(length_of(outwards), 1.0));
            mesh.volume += weight * scalar_product(across, corners[0]) / 6;
        };
        const auto between = [&](int n) { return stretched(moved(normal(n), 1, normal(n + 1)), 0.5); };
        add(-1.0 / 3, {corner(0), corner(1), corner(2)}, {normal(0), normal(1), normal(2)});
        add(4.0 / 3, {middle(0), middle(1), middle(2)}, {between(0), between(1), between(2)});
        for (int n = 0; n < 3; ++n)
            add(4.0 / 3, {corner(n), middle(n), middle(n + 2)}, {normal(n), between(n), between(n + 2)});
    }
}

/// Takes Newton's steps on the density's logarithm, and returns the outward normals.
std::vector<Vector> Isosurface::settle(std::span<Vector> points) const {
    const Box& box = density_.space->geometry.box();
    std::vector<double> values(points.size());
    std::vector<Vector> normals(points.size());
    double longest = HUGE_VAL;
    // The steps converge quadratically, so the last may be the root of the error allowed.
    for (int step = 0; step < tuning::iteration::patience && longest > std::sqrt(density_tolerance); ++step) {
        evaluate_scattered(density_, points, values, normals, context_);
        longest = 0;
        for (std::size_t n = 0; n < points.size(); ++n) {
            const double slope = std::max(length_of(normals[n]), density_tolerance * level_);
            const double value = std::max(values[n], density_tolerance * level_);
            const double distance = std::clamp(value * std::log(value / level_) / slope, -spacing_, spacing_);
            normals[n] = stretched(normals[n], -1 / slope);
            for (int axis = 0; axis < 3; ++axis)
                points[n][axis] =
                    std::clamp(points[n][axis] + distance * normals[n][axis], box.lower[axis], box.upper[axis]);
            longest = std::max(longest, std::abs(distance));
        }
    }
    return normals;
}

/// A compass search along the surface starts from each point that beats its neighbours.
Isosurface::Extreme Isosurface::extreme_of(const PointValues& function, std::span<const double> values,
                                           double sign) const {
    constexpr std::size_t most_starts = 16;
    constexpr int n_directions = 6;
    std::vector<bool> is_beaten(values.size());
    for (const Triangle& triangle : mesh_.triangles) {
        const std::int64_t best = std::ranges::max(triangle, {}, [&](std::int64_t n) { return sign * values[n]; });
        for (const std::int64_t n : triangle) is_beaten[n] = is_beaten[n] || sign * values[n] < sign * values[best];
    }
    std::vector<Extreme> starts;
    for (std::size_t n = 0; n < values.size(); ++n) {
        if (!is_beaten[n]) starts.push_back({sign * values[n], mesh_.points[n]});
    }
    std::ranges::stable_sort(starts, std::greater(), &Extreme::value);
    starts.resize(std::min(starts.size(), most_starts));

    for (Extreme& best : starts) {
        for (double step = spacing_ / 2; step > std::sqrt(density_tolerance) * spacing_;) {
            Vector centre = best.at;
            const Vector normal = settle({&centre, 1}).front();
            const auto flattest =
                std::ranges::min_element(normal, {}, [](double x) { return std::abs(x); }) - normal.begin();
            const Vector east = cross_product(normal, cartesian_frame[flattest]);
            std::vector<Vector> around(n_directions);
            for (int n = 0; n < n_directions; ++n) {
                const double angle = 2 * std::numbers::pi * n / n_directions;
                around[n] = moved(moved(centre, step * std::cos(angle), east), step * std::sin(angle),
                                  cross_product(normal, east));
            }
            settle(around);
            const std::vector<double> found = function(around);
            const auto better = std::ranges::max_element(found, {}, [&](double value) { return sign * value; });
            const bool gains =
                sign * *better > best.value + tuning::negligible * density_tolerance * std::abs(best.value);
            if (sign * *better > best.value) best = {sign * *better, around[better - found.begin()]};
            if (!gains) step /= 2;
        }
    }
    const Extreme& best = *std::ranges::max_element(starts, {}, &Extreme::value);
    return {sign * best.value, best.at};
}

}  // namespace greenleaf::internal::chemistry
