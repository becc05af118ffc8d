#include "function/sources/point_charges.hpp"

#include <algorithm>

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
        for (int axis = 0; axis < 3; ++axis) coordinates[axis].lane[lane] = points[chosen[std::min(lane, chosen.size() - 1)]][axis];
    }
    return coordinates;
}

}  // namespace greenleaf::internal::function
