#pragma once

#include <functional>
#include <span>
#include <vector>

#include "basis/matrix.hpp"
#include "simd/contraction.hpp"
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
    [[nodiscard]] std::size_t size() const { return columns_.front().size() - n_lanes; }

private:
    Rows columns_;
    std::vector<const double*> starts_;
};

/// The coordinates of up to eight points, with the last one repeated in the lanes that are left.
std::array<Lanes, 3> in_lanes(const Vector* points, std::span<const std::uint32_t> chosen);

/// Gets the sums for the `chosen` targets, as `NearPairs` has them.
using TakeSums = std::function<void(std::span<const Lanes> sums, std::span<const std::uint32_t> chosen)>;

/// Sums `kernel` over all `sources`, for the targets from `first` to before `last`.
void sum_all_pairs(NearPairs kernel, const SourceColumns& sources, std::span<const Vector> targets, std::size_t first,
                   std::size_t last, int n_outputs, const TakeSums& take);

}  // namespace greenleaf::internal::function
