#pragma once

#include <span>
#include <vector>

#include "basis/matrix.hpp"
#include "tree/geometry.hpp"

namespace greenleaf::internal::function {

/// Delta functions, in the user's frame. They have no norm, so they are no `Source` of a tree.
struct PointCharges {
    std::vector<Vector> at{};
    Rows charges{};    ///< For each component of the source, one for each point.
    double width = 0;  ///< If it is not 0, each is a normal density with this standard deviation.
};

/// Sources as the sums over pairs read them: the columns x, y and z, and then the charges.
class SourceColumns {
public:
    /// The points are taken in the `order` of those indices, or as they are if it is empty.
    explicit SourceColumns(const PointCharges& points, std::span<const std::uint32_t> order = {});

    [[nodiscard]] const double* const* data() const { return starts_.data(); }

private:
    Rows columns_;
    std::vector<const double*> starts_;
};

/// The coordinates of up to eight points, with the last one repeated in the lanes that are left.
std::array<Lanes, 3> in_lanes(const Vector* points, std::span<const std::uint32_t> chosen);

}  // namespace greenleaf::internal::function
