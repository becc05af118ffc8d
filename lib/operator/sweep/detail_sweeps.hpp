#pragma once

#include <span>
#include <unordered_map>

#include "operator/sweep/round.hpp"

namespace greenleaf::internal::operators {

/// A family to whose block its leaves' finer neighbours add.
struct Corrected {
    Family* family = nullptr;
    LaneValues unseen{};         ///< The size of what is too narrow for a leaf to show, as a norm of its coefficients.
    Graph::Task done = nullptr;  ///< The last task so far that writes the block, which keeps the sums in a fixed order.
};

using FreshFamilies = std::unordered_map<const Family*, Corrected*>;

/// Adds the tasks that apply the source's details on `level` to the boxes of `junctions` that `result` lacks, and
/// project those up into their leaves. Only the `fresh` families get corrections.
void add_detail_sweeps(const Round& round, int level, std::span<const Index> junctions, const Family& result,
                       const FreshFamilies& fresh);

}  // namespace greenleaf::internal::operators
