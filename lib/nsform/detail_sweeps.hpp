#pragma once

#include <list>
#include <map>
#include <span>
#include <vector>

#include "nsform/round.hpp"

namespace greenleaf::detail {

/// What finer neighbours add to one leaf.
struct Gift {
    int lane;
    std::vector<double> coefficients{};
};

/// Those for the leaves of one family.
struct Gifts {
    std::list<Gift> all{};  ///< In a fixed order, each written by one task.
    std::vector<Graph::Task> writers{};
};

/// Adds the tasks that apply the source's details on `level` to the boxes of `cells` that `result` lacks, and project
/// those up into their leaves. Only the `fresh` families get gifts.
void add_detail_sweeps(const Round& round, int level, std::span<const Index> cells, const Family& result,
                       const std::map<const Family*, Gifts*>& fresh);

}  // namespace greenleaf::detail
