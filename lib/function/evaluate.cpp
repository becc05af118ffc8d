#include "function/evaluate.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

#include "basis/legendre.hpp"
#include "basis/modes.hpp"
#include "function/scattered_points.hpp"
#include "simd/contraction.hpp"
#include "tasks/graph.hpp"
#include "tasks/large_arrays.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::function {
namespace {

/// The scaling functions of `box` along `axis` at `x`; just the constant on an axis that the space lacks.
void scaling_functions(const Box& box, int axis, double x, std::span<double> values) {
    const double width = box.upper[axis] - box.lower[axis];
    legendre(width > 0 ? (x - box.lower[axis]) / width : 0.0, values);
}

/// A leaf and the part of a grid that lies in it.
struct Patch {
    BoxRef leaf;
    std::array<std::size_t, 3> begin{};
    std::array<std::size_t, 3> end{};
};

void collect_patches(const Geometry& geometry, const Grid& grid, const Family& family, const Patch& whole,
                     std::vector<Patch>& patches) {
    const Vector middle = middle_of(geometry, family.key);
    for (int lane = 0; lane < n_lanes; ++lane) {
        Patch patch{{&family, lane}, whole.begin, whole.end};
        bool empty = false;
        for (int axis = 0; axis < 3; ++axis) {
            const auto first = grid[axis].begin();
            const auto cut = std::lower_bound(first + whole.begin[axis], first + whole.end[axis], middle[axis]);
            (((lane >> axis) & 1) != 0 ? patch.begin : patch.end)[axis] = cut - first;
            empty = empty || patch.begin[axis] == patch.end[axis];
        }
        if (empty) continue;
        family.children[lane] ? collect_patches(geometry, grid, *family.children[lane], patch, patches)
                              : patches.push_back(patch);
    }
}

/// Evaluates a leaf on its patch by sum factorisation, one axis at a time.
class PatchEvaluator {
public:
    PatchEvaluator(const SpaceData& space, const Grid& grid, const Patch& patch) : grid_(grid), patch_(patch) {
        const Key& key = patch.leaf.family->key;
        const Box box = space.geometry.box(key, patch.leaf.lane);
        for (int axis = 0; axis < 3; ++axis) {
            const std::size_t order = orders_[axis] = axis < space.geometry.dimension() ? space.accuracy.order : 1;
            tables_[axis].resize(count(axis) * order);
            for (std::size_t n = 0; n < count(axis); ++n)
                scaling_functions(box, axis, grid[axis][patch.begin[axis] + n],
                                  std::span(tables_[axis]).subspan(n * order, order));
        }
        const std::vector<double> by_point = tables_[2];
        for (std::size_t n = 0; n < by_point.size(); ++n)
            tables_[2][n % orders_[2] * count(2) + n / orders_[2]] = by_point[n];

        const double factor = 1 / std::sqrt(space.geometry.volume_fraction(key.level));
        const std::span<const Mode> all = modes(space.geometry.dimension(), space.accuracy.order);
        cube_.resize(orders_[0] * orders_[1] * orders_[2]);
        for (std::size_t m = 0; m < all.size(); ++m)
            cube_[(all[m][0] * orders_[1] + all[m][1]) * orders_[2] + all[m][2]] =
                factor * patch.leaf.family->block[m].lane[patch.leaf.lane];
    }

    void write_to(std::span<double> values) const {
        const auto sum_rows = contraction_kernels().sum_rows;
        const auto [n_i, n_j, n_k] = orders_;
        std::vector<double> plane(n_j * n_k);
        std::vector<double> lines(n_j * count(2));
        for (std::size_t x = 0; x < count(0); ++x) {
            double* out = &values[((patch_.begin[0] + x) * grid_[1].size() + patch_.begin[1]) * grid_[2].size() +
                                  patch_.begin[2]];
            sum_rows(
                {&tables_[0][x * n_i], nullptr, 1, n_i, plane.size(), cube_.data(), plane.size(), plane.data(), 0});
            sum_rows({plane.data(), nullptr, n_j, n_k, count(2), tables_[2].data(), count(2), lines.data(), count(2)});
            sum_rows(
                {tables_[1].data(), nullptr, count(1), n_j, count(2), lines.data(), count(2), out, grid_[2].size()});
        }
    }

private:
    [[nodiscard]] std::size_t count(int axis) const { return patch_.end[axis] - patch_.begin[axis]; }

    const Grid& grid_;
    const Patch& patch_;
    std::array<std::size_t, 3> orders_{};
    std::array<std::vector<double>, 3>
        tables_;  ///< The scaling functions, with a row for each point; along z a column.
    std::vector<double> cube_;
};

/// Points that are a tensor product of ascending coordinates, with the axes nested in any order.
struct TensorPoints {
    std::array<std::vector<double>, 3> coordinates;
    std::array<std::size_t, 3> strides{};
};

std::optional<TensorPoints> as_tensor(std::span<const Vector> points) {
    TensorPoints tensor;
    std::size_t n_covered = 1;
    for (int axis = 0; axis < 3; ++axis) {
        const auto differs = [&](const Vector& point) { return point[axis] != points[0][axis]; };
        const std::size_t stride = tensor.strides[axis] = std::ranges::find_if(points, differs) - points.begin();
        std::vector<double>& own = tensor.coordinates[axis] = {points[0][axis]};
        for (std::size_t n = stride; n > 0 && n < points.size() && points[n][axis] > own.back(); n += stride)
            own.push_back(points[n][axis]);
        // Along a single line the sums would not factorise.
        if (own.size() == points.size()) return std::nullopt;
        n_covered *= own.size();
    }
    if (n_covered != points.size()) return std::nullopt;
    std::array nesting{0, 1, 2};
    std::ranges::sort(nesting, std::greater(), [&](int axis) { return tensor.strides[axis]; });
    const auto [outer, middle, inner] = nesting;
    const Vector* next = points.data();
    bool agree = true;
    for (const double first : tensor.coordinates[outer]) {
        for (const double second : tensor.coordinates[middle]) {
            for (const double third : tensor.coordinates[inner]) {
                agree = agree && (*next)[outer] == first && (*next)[middle] == second && (*next)[inner] == third;
                ++next;
            }
        }
    }
    return agree ? std::optional(std::move(tensor)) : std::nullopt;
}

std::vector<double> evaluate_tensor(const Field& field, const TensorPoints& tensor, Context& context) {
    const auto& [x, y, z] = tensor.coordinates;
    std::vector<double> values = evaluate_on_grid(field, {x, y, z}, context);
    const auto [across, along, within] = tensor.strides;
    if ((x.size() == 1 || across == y.size() * z.size()) && (y.size() == 1 || along == z.size())) return values;
    std::vector<double> reordered = large_zeros(values.size(), context);
    const double* next = values.data();
    for (std::size_t i = 0; i < x.size(); ++i) {
        for (std::size_t j = 0; j < y.size(); ++j) {
            for (std::size_t k = 0; k < z.size(); ++k) reordered[i * across + j * along + k * within] = *next++;
        }
    }
    return reordered;
}

}  // namespace

double evaluate(const Field& field, const Vector& point) {
    return value_in_leaf(*field.space, leaf_at(field, point), point);
}

LaneValues evaluate_lanes(const SpaceData& space, const Key& family, std::span<const Lanes> block,
                          const std::array<Vector, n_lanes>& points) {
    static_assert(max_order <= LanePoints::highest_order && sizeof(Mode) == 3);
    const auto& [geometry, accuracy] = space;
    std::array<Lanes, 3> places{};
    for (int lane = 0; lane < n_lanes; ++lane) {
        if (!geometry.has_lane(family.level, lane)) continue;
        const auto [lower, upper] = geometry.box(family, lane);
        for (int axis = 0; axis < geometry.dimension(); ++axis)
            places[axis].lane[lane] = 2 * ((points[lane][axis] - lower[axis]) / (upper[axis] - lower[axis])) - 1;
    }
    const std::span<const Mode> all = modes(geometry.dimension(), accuracy.order);
    Lanes values{};
    contraction_kernels().evaluate({block.data(), reinterpret_cast<const std::uint8_t*>(all.data()), all.size(),
                                    accuracy.order, legendre_links().data(), places.data(), &values});
    scale({&values, 1}, 1 / std::sqrt(geometry.volume_fraction(family.level)));
    return std::to_array(values.lane);
}

BoxRef leaf_at(const Field& field, const Vector& point) {
    const Geometry& geometry = field.space->geometry;
    require_inside(geometry, point);
    for (const Family* family = field.root.get();;) {
        const int lane = lane_holding(point, middle_of(geometry, family->key));
        if (!family->children[lane]) return {family, lane};
        family = family->children[lane].get();
    }
}

std::vector<double> evaluate(const Field& field, std::span<const Vector> points, Context& context) {
    if (points.size() >= tuning::sampling::points_per_task) {
        if (const std::optional<TensorPoints> tensor = as_tensor(points))
            return evaluate_tensor(field, *tensor, context);
    }
    std::vector<double> values = large_zeros(points.size(), context);
    evaluate_scattered(field, points, values, {}, context);
    return values;
}

std::vector<double> evaluate_on_grid(const Field& field, const Grid& grid, Context& context) {
    std::vector<double> values = large_zeros(grid[0].size() * grid[1].size() * grid[2].size(), context);
    if (values.empty()) return values;
    const Geometry& geometry = field.space->geometry;
    require_inside(geometry, {grid[0].front(), grid[1].front(), grid[2].front()});
    require_inside(geometry, {grid[0].back(), grid[1].back(), grid[2].back()});

    std::vector<Patch> patches;
    collect_patches(geometry, grid, *field.root, {{}, {}, {grid[0].size(), grid[1].size(), grid[2].size()}}, patches);
    for_each_index(context, "evaluate", patches.size(),
                   [&](std::size_t i) { PatchEvaluator(*field.space, grid, patches[i]).write_to(values); });
    return values;
}

}  // namespace greenleaf::internal::function
