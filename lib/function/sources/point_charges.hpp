#pragma once

#include <functional>
#include <span>
#include <vector>

#include "basis/matrix.hpp"
#include "simd/contraction.hpp"
#include "tasks/large_arrays.hpp"
#include "tree/geometry.hpp"

namespace greenleaf::internal::function {

/// Delta functions, in the user's frame. They have no norm, so they are no `Source` of a tree.
struct PointCharges {
    std::vector<Vector> at{};
    Rows charges{};    ///< For each component of the source, one for each point.
    double width = 0;  ///< If it is not 0, each is a normal density with this standard deviation.
};

/// The smallest box around `points`, which is inside out if there are none.
Box bounds_of(std::span<const Vector> points, Context& context);

/// Sources as the sums over pairs read them.
class SourceColumns {
public:
    /// The points are taken in the `order` of those indices, or as they are if it is empty.
    SourceColumns(const PointCharges& points, Context& context, std::span<const std::uint32_t> order = {});

    /// `pairs` on these sources.
    [[nodiscard]] NearPairs under(NearPairs pairs) const {
        pairs.sources = starts_.data();
        pairs.runs = &starts_[starts_.size() - NearPairs::n_run_columns];
        return pairs;
    }

private:
    std::vector<LargeArray<double>> columns_;
    std::vector<const double*> starts_;
};

/// The coordinates of up to eight points, with the last one repeated in the lanes that are left.
std::array<Lanes, 3> in_lanes(const Vector* points, std::span<const std::uint32_t> chosen);

/// Gets the sums for the `chosen` targets, as `NearPairs` has them.
using TakeSums = std::function<void(std::span<const Lanes> sums, std::span<const std::uint32_t> chosen)>;

/// Sums `kernel` over all of its `n_sources`. `take` may get a target's sum in several parts, which then come in turn.
void sum_all_pairs(const NearPairs& kernel, std::size_t n_sources, std::span<const Vector> targets, int n_outputs,
                   const TakeSums& take, Context& context);

}  // namespace greenleaf::internal::function
