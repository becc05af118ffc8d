#include "function/sources/point_charges.hpp"

#include <algorithm>
#include <numeric>

namespace greenleaf::internal::function {

SourceColumns::SourceColumns(const PointCharges& points, std::span<const std::uint32_t> order)
    : columns_(3 + points.charges.size(), std::vector<double>(points.at.size() + n_lanes)) {
    for (std::size_t n = 0; n < points.at.size(); ++n) {
        const std::size_t from = order.empty() ? n : order[n];
        for (std::size_t column = 0; column < columns_.size(); ++column)
            columns_[column][n] = column < 3 ? points.at[from][column] : points.charges[column - 3][from];
    }
    for (const std::vector<double>& column : columns_) starts_.push_back(column.data());
}

std::array<Lanes, 3> in_lanes(const Vector* points, std::span<const std::uint32_t> chosen) {
    std::array<Lanes, 3> coordinates{};
    for (std::size_t lane = 0; lane < n_lanes; ++lane) {
        for (int axis = 0; axis < 3; ++axis)
            coordinates[axis].lane[lane] = points[chosen[std::min(lane, chosen.size() - 1)]][axis];
    }
    return coordinates;
}

void sum_all_pairs(NearPairs kernel, const SourceColumns& sources, std::span<const Vector> targets, std::size_t first,
                   std::size_t last, int n_outputs, const TakeSums& take) {
    const NearPairs::Range all{0, static_cast<std::uint32_t>(sources.size())};
    std::vector<Lanes> sums(4 * static_cast<std::size_t>(n_outputs));
    std::array<Lanes, 3> places{};
    kernel.targets = places.data();
    kernel.sources = sources.data();
    kernel.ranges = &all;
    kernel.n_ranges = 1;
    kernel.results = sums.data();
    for (last = std::min(last, targets.size()); first < last; first += n_lanes) {
        std::array<std::uint32_t, n_lanes> numbers{};
        std::iota(numbers.begin(), numbers.end(), first);
        const std::span chosen = std::span(numbers).first(std::min<std::size_t>(n_lanes, last - first));
        places = in_lanes(targets.data(), chosen);
        std::ranges::fill(sums, Lanes{});
        contraction_kernels().add_pairs(kernel);
        take(sums, chosen);
    }
}

}  // namespace greenleaf::internal::function
