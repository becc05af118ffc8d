#pragma once

#include <list>
#include <map>
#include <span>
#include <vector>

#include "operator/sweep/round.hpp"

namespace greenleaf::internal::operators {

/// What finer neighbours add to one leaf.
struct Correction {
    int lane;
    std::vector<double> coefficients{};
    double unseen = 0;  ///< The size of what is too narrow for the leaf to show, as a norm of its coefficients.
};

/// Those for the leaves of one family.
struct Corrections {
    std::list<Correction> all{};  ///< In a fixed order, each written by one task.
    std::vector<Graph::Task> writers{};
};

/// Adds the tasks that apply the source's details on `level` to the boxes of `junctions` that `result` lacks, and
/// project those up into their leaves. Only the `fresh` families get corrections.
void add_detail_sweeps(const Round& round, int level, std::span<const Index> junctions, const Family& result,
                       const std::map<const Family*, Corrections*>& fresh);

}  // namespace greenleaf::internal::operators
