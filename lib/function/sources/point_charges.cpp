#include "function/sources/point_charges.hpp"
#include "tree/vectors.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <tuple>

namespace greenleaf::internal::function {

Box bounds_of(std::span<const Vector> points, Context& context) {
    return reduce_items(
        context, "bounds", points.size(), Box{{HUGE_VAL, HUGE_VAL, HUGE_VAL}, {-HUGE_VAL, -HUGE_VAL, -HUGE_VAL}},
        [](const Box& first, const Box& second) { return joined(first, second); },
        [&](std::size_t n) {
            return Box{points[n], points[n]};
        });
}

SourceColumns::SourceColumns(const PointCharges& points, Context& context, std::span<const std::uint32_t> order) {
    const std::size_t count = points.at.size();
    const std::size_t n_own = 3 + points.charges.size();
    const std::size_t n_runs = (count + n_lanes - 1) / n_lanes;
    for (std::size_t column = 0; column < n_own + NearPairs::n_run_columns; ++column) {
        LargeArray<double>& own = columns_.emplace_back((column < n_own ? count : n_runs) + n_lanes);
        std::fill(own.end() - n_lanes, own.end(), 0);
        starts_.push_back(own.data());
    }
    for_each_piece(context, "columns", count, [&](std::size_t first, std::size_t end) {
        for (std::size_t n = first; n < end; ++n) {
            const std::size_t from = order.empty() ? n : order[n];
            for (std::size_t column = 0; column < n_own; ++column)
                columns_[column][n] = column < 3 ? points.at[from][column] : points.charges[column - 3][from];
        }
        for (std::size_t n = first; n < end; n += n_lanes) {
            for (int axis = 0; axis < 3; ++axis) {
                double lower = HUGE_VAL;
                double upper = -HUGE_VAL;
                for (const double x : std::span(&columns_[axis][n], std::min<std::size_t>(n_lanes, end - n)))
                    std::tie(lower, upper) = std::pair(std::min(lower, x), std::max(upper, x));
                columns_[n_own + axis][n / n_lanes] = lower;
                columns_[n_own + 3 + axis][n / n_lanes] = upper;
            }
        }
    });
}

std::array<Lanes, 3> in_lanes(const Vector* points, std::span<const std::uint32_t> chosen) {
    std::array<Lanes, 3> coordinates{};
    for (std::size_t lane = 0; lane < n_lanes; ++lane) {
        for (int axis = 0; axis < 3; ++axis)
            coordinates[axis].lane[lane] = points[chosen[std::min(lane, chosen.size() - 1)]][axis];
    }
    return coordinates;
}

void sum_all_pairs(const NearPairs& kernel, std::size_t n_sources, std::span<const Vector> targets, int n_outputs,
                   const TakeSums& take, Context& context) {
    const std::size_t n_entries = 4 * static_cast<std::size_t>(n_outputs);
    const std::size_t n_groups = (targets.size() + n_lanes - 1) / n_lanes;
    std::array<std::uint32_t, n_lanes> lanes{};
    std::iota(lanes.begin(), lanes.end(), 0);
    const auto with_group = [&](std::size_t group, const auto& use) {
        std::array numbers = lanes;
        for (std::uint32_t& number : numbers) number += n_lanes * group;
        use(std::span(numbers).first(std::min<std::size_t>(n_lanes, targets.size() - n_lanes * group)));
    };
    const auto sum = [&](std::span<const std::uint32_t> chosen, std::size_t first, std::size_t end, Lanes* results) {
        const NearPairs::Range range{static_cast<std::uint32_t>(first), static_cast<std::uint32_t>(end)};
        const std::array<Lanes, 3> places = in_lanes(targets.data(), chosen);
        NearPairs pairs = kernel;
        pairs.targets = places.data();
        pairs.ranges = &range;
        pairs.n_ranges = 1;
        pairs.results = results;
        contraction_kernels().add_pairs(pairs);
    };

    // A few targets would make too few tasks, so then the sources are shared out.
    if (n_pieces_of(n_sources) > n_groups) {
        std::vector<Lanes> parts(n_pieces_of(n_sources) * n_groups * n_entries);
        for_each_piece(context, "pairs", n_sources, [&](std::size_t first, std::size_t end) {
            for (std::size_t group = 0; group < n_groups; ++group)
                with_group(group, [&](auto chosen) {
                    sum(chosen, first, end, &parts[(first / items_per_piece * n_groups + group) * n_entries]);
                });
        });
        for (std::size_t n = 0; n < parts.size() / n_entries; ++n)
            with_group(n % n_groups,
                       [&](auto chosen) { take(std::span(parts).subspan(n * n_entries, n_entries), chosen); });
        return;
    }
    const std::size_t per_task = 1 + items_per_piece / (n_sources + n_lanes);
    for_each_index(context, "pairs", (n_groups + per_task - 1) / per_task, [&](std::size_t task) {
        std::vector<Lanes> sums;
        for (std::size_t group = task * per_task; group < std::min(n_groups, (task + 1) * per_task); ++group) {
            sums.assign(n_entries, {});
            with_group(group, [&](auto chosen) {
                sum(chosen, 0, n_sources, sums.data());
                take(sums, chosen);
            });
        }
    });
}

}  // namespace greenleaf::internal::function
