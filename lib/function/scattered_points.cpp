#include "function/scattered_points.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numeric>

#include "basis/lazy.hpp"
#include "basis/legendre.hpp"
#include "basis/modes.hpp"
#include "greenleaf/errors.hpp"
#include "simd/contraction.hpp"
#include "tasks/graph.hpp"

namespace greenleaf::internal::function {
namespace {

/// The `nesting` of a `BoxPoints`.
std::vector<std::uint32_t> list_nesting(int dimension, int order) {
    const std::span<const Mode> all = modes(dimension, order);
    std::vector<std::vector<std::vector<std::uint32_t>>> planes;
    const auto entry = [](auto& list, std::size_t n) -> auto& {
        list.resize(std::max(list.size(), n + 1));
        return list[n];
    };
    for (std::uint32_t m = 0; m < all.size(); ++m)
        entry(entry(entry(planes, all[m][2]), all[m][1]), all[m][0]) = n_lanes * m;
    std::vector<std::uint32_t> nesting(1, planes.size());
    for (const auto& lines : planes) {
        nesting.push_back(lines.size());
        for (const auto& line : lines) {
            nesting.push_back(line.size());
            nesting.insert(nesting.end(), line.begin(), line.end());
        }
    }
    return nesting;
}

BoxPoints box_points(int dimension, int order, const Lanes* places, std::size_t n_entries, Lanes* results) {
    static const std::array<std::array<Lazy<std::vector<std::uint32_t>>, max_order + 1>, 3> nestings;
    static const std::array<double, max_order + 1> inverse_links = [] {
        std::array<double, max_order + 1> inverses{};
        for (int n = 1; n <= max_order; ++n) inverses[n] = 1 / legendre_links()[n];
        return inverses;
    }();
    const auto& nesting = nestings[dimension - 1][order].get([&] { return list_nesting(dimension, order); });
    return {nullptr, nesting.data(), dimension, order,  legendre_links().data(), inverse_links.data(),
            places,  n_entries,      false,     results};
}

/// Evaluates one leaf at up to `capacity` points at a time.
class LeafEvaluator {
public:
    static constexpr std::size_t capacity = std::size_t{16} * n_lanes;

    LeafEvaluator(const SpaceData& space, const BoxRef& leaf)
        : dimension_(space.geometry.dimension()),
          order_(space.accuracy.order),
          coefficients_(&leaf.family->block[0].lane[leaf.lane]),
          box_(space.geometry.box(leaf.family->key, leaf.lane)),
          factor_(1 / std::sqrt(space.geometry.volume_fraction(leaf.family->key.level))) {
        for (int axis = 0; axis < dimension_; ++axis) stretch_[axis] = 2 / (box_.upper[axis] - box_.lower[axis]);
    }

    /// Writes the results for the points with the indices `chosen`.
    void operator()(std::span<const std::uint32_t> chosen, const Vector* points, double* values, Vector* slopes) const {
        const std::size_t n_entries = (chosen.size() + n_lanes - 1) / n_lanes;
        // NOLINTBEGIN(*-member-init): only the entries that are written are read
        std::array<Lanes, 3 * capacity / n_lanes> places;
        std::array<Lanes, 4 * capacity / n_lanes> results;
        // NOLINTEND(*-member-init)
        std::fill_n(&places[3 * (n_entries - 1)], 3, Lanes{});
        for (std::size_t n = 0; n < chosen.size(); ++n) {
            for (int axis = 0; axis < 3; ++axis) {
                places[n / n_lanes * 3 + axis].lane[n % n_lanes] =
                    (points[chosen[n]][axis] - box_.lower[axis]) * stretch_[axis] - 1;
            }
        }
        BoxPoints work = box_points(dimension_, order_, places.data(), n_entries, results.data());
        work.coefficients = coefficients_;
        work.with_slopes = slopes != nullptr;
        contraction_kernels().evaluate_box(work);
        for (std::size_t n = 0; n < chosen.size(); ++n) {
            const Lanes* own = &results[n / n_lanes * (slopes != nullptr ? 4 : 1)];
            values[chosen[n]] = factor_ * own->lane[n % n_lanes];
            for (int axis = 0; slopes != nullptr && axis < 3; ++axis)
                slopes[chosen[n]][axis] = factor_ * stretch_[axis] * own[1 + axis].lane[n % n_lanes];
        }
    }

private:
    int dimension_;
    int order_;
    const double* coefficients_;
    Box box_;
    double factor_;
    Vector stretch_{};
};

/// Hands some points down the tree, sorting them by lane in each family.
struct PointSorter {
    const SpaceData& space;
    const Vector* points;
    double* values;
    Vector* slopes;

    /// `spare` has as much room as `chosen`. Both are overwritten.
    void descend(const Family& family, std::span<std::uint32_t> chosen, std::span<std::uint32_t> spare) const {
        const auto lanes = sorted_by_lane(space.geometry, family.key, points, chosen, spare);
        for (int lane = 0; lane < n_lanes; ++lane) {
            const std::span own = lanes[lane];
            if (own.empty()) continue;
            if (family.children[lane]) {
                descend(*family.children[lane], own, chosen.subspan(own.data() - spare.data(), own.size()));
                continue;
            }
            const LeafEvaluator evaluate(space, {&family, lane});
            for (std::size_t n = 0; n < own.size(); n += LeafEvaluator::capacity)
                evaluate(own.subspan(n, std::min(LeafEvaluator::capacity, own.size() - n)), points, values, slopes);
        }
    }
};

}  // namespace

std::array<std::span<std::uint32_t>, n_lanes> sorted_by_lane(const Geometry& geometry, const Key& family,
                                                             const Vector* points,
                                                             std::span<const std::uint32_t> chosen,
                                                             std::span<std::uint32_t> sorted) {
    const Vector middle = middle_of(geometry, family);
    std::array<std::uint32_t, n_lanes + 1> starts{};
    for (const std::uint32_t n : chosen) ++starts[lane_holding(points[n], middle) + 1];
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    std::array<std::span<std::uint32_t>, n_lanes> lanes;
    for (int lane = 0; lane < n_lanes; ++lane)
        lanes[lane] = sorted.subspan(starts[lane], starts[lane + 1] - starts[lane]);
    for (const std::uint32_t n : chosen) sorted[starts[lane_holding(points[n], middle)]++] = n;
    return lanes;
}

void add_moments(const SpaceData& space, Family& family,
                 const std::array<std::span<const std::uint32_t>, n_lanes>& chosen, const Vector* points,
                 const double* charges) {
    const Geometry& geometry = space.geometry;
    constexpr std::size_t group = LaneMoments::points_at_once;
    const std::size_t n_entries =
        (std::ranges::max(chosen, {}, &std::span<const std::uint32_t>::size).size() + group - 1) / group * group;
    std::vector<Lanes> places(3 * n_entries);
    std::vector<Lanes> weights(n_entries);
    const double unit = 1 / (geometry.volume() * std::sqrt(geometry.volume_fraction(family.key.level)));
    for (int lane = 0; lane < n_lanes; ++lane) {
        const auto [lower, upper] = geometry.box(family.key, lane);
        for (std::size_t n = 0; n < chosen[lane].size(); ++n) {
            weights[n].lane[lane] = unit * charges[chosen[lane][n]];
            for (int axis = 0; axis < geometry.dimension(); ++axis)
                places[3 * n + axis].lane[lane] =
                    (points[chosen[lane][n]][axis] - lower[axis]) * (2 / (upper[axis] - lower[axis])) - 1;
        }
    }
    contraction_kernels().add_moments(
        {box_points(geometry.dimension(), space.accuracy.order, places.data(), n_entries, family.block.data()),
         weights.data()});
}

double value_in_leaf(const SpaceData& space, const BoxRef& leaf, const Vector& point) {
    double value = 0;
    LeafEvaluator(space, leaf)(std::array<std::uint32_t, 1>{}, &point, &value, nullptr);
    return value;
}

void evaluate_scattered(const Field& field, std::span<const Vector> points, std::span<double> values,
                        std::span<Vector> slopes, Context& context) {
    // Longer pieces fill more lanes in each leaf, and ones of this length still fit in a core's cache.
    constexpr std::size_t longest = 1 << 15;
    const Geometry& geometry = field.space->geometry;
    const std::size_t n_pieces = (points.size() + longest - 1) / longest;
    std::vector<const Vector*> outside(n_pieces);
    for_each_index(context, "evaluate", n_pieces, [&](std::size_t piece) {
        const std::size_t first = piece * longest;
        const std::span own = points.subspan(first, std::min(longest, points.size() - first));
        const auto stray = std::ranges::find_if(own, [&](const Vector& point) { return !geometry.contains(point); });
        if (stray != own.end()) return void(outside[piece] = &*stray);
        std::vector<std::uint32_t> indices(2 * own.size());
        const std::span chosen = std::span(indices).first(own.size());
        std::iota(chosen.begin(), chosen.end(), 0);
        PointSorter{*field.space, own.data(), &values[first], slopes.empty() ? nullptr : &slopes[first]}.descend(
            *field.root, chosen, std::span(indices).last(own.size()));
    });
    for (const Vector* point : outside) {
        if (point != nullptr) require_inside(geometry, *point);
    }
}

Vector middle_of(const Geometry& geometry, const Key& family) {
    Vector middle = geometry.box(family, 0).upper;
    for (int axis = 0; axis < 3; ++axis) {
        if (!geometry.splits(family.level, axis)) middle[axis] = HUGE_VAL;
    }
    return middle;
}

void require_inside(const Geometry& geometry, const Vector& point) {
    if (geometry.contains(point)) return;
    throw InputError(fmt::format("the point {} is outside the domain, which runs from {} to {}",
                                 geometry.describe(point), geometry.describe(geometry.box().lower),
                                 geometry.describe(geometry.box().upper)));
}

}  // namespace greenleaf::internal::function
