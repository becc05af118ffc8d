#pragma once

#include <map>
#include <memory>
#include <mutex>

#include "basis/lazy.hpp"
#include "function/space.hpp"
#include "tasks/graph.hpp"
#include "tree/block_pool.hpp"
#include "tree/family.hpp"
#include "tree/two_scale.hpp"

namespace greenleaf::internal::operators {

/// A block as a sweep reads it. Null stands for zero.
struct SweepInput {
    const Lanes* data = nullptr;
    double norm = 0;
    double skipped = 0;  ///< A bound on what it lacks.
};

/// What the sweeps of one cluster read on one level, inside the box or beyond its walls: the source's projection on
/// junctions, for targets that are families, or its details on families, for targets that are junctions. Blocks are
/// made on first use, from any thread, and kept.
class Inputs : public std::enable_shared_from_this<Inputs> {
public:
    struct Made {
        Block block;
        double norm;
    };
    struct Place {
        Index at{};
        double bound = 0;  ///< On the norm.
        Lazy<Made> made{};
        Graph::Task making = nullptr;  ///< Guarded like the map.
    };

    Inputs(const SpaceData& space, const Family& source, int level, bool details, BlockPool& pool);

    [[nodiscard]] BlockPool& pool() const { return pool_; }

    /// Target n along an axis lies between the inputs n + this - 1 and n + this.
    [[nodiscard]] int stagger() const { return details_ ? 0 : 1; }

    /// Null where the input is zero.
    [[nodiscard]] const Place* locate(const Index& at) const;
    [[nodiscard]] SweepInput fetch(const Place& place) const;

    /// The one task of `graph` that fetches `place`, so that tasks which follow it do not all make it at once.
    [[nodiscard]] Graph::Task fetch_in(Graph& graph, const Place& place) const;

private:
    [[nodiscard]] const Family* holder_at(const Index& at, Path& path) const;
    [[nodiscard]] double projection_bound(const Index& at) const;
    [[nodiscard]] Block projection_at(const Index& at) const;
    [[nodiscard]] Block detail_at(const Index& at) const;

    const SpaceData& space_;
    const Family& source_;
    int level_;
    bool details_;
    BlockPool& pool_;
    mutable std::mutex mutex_;  ///< Guards the map, not its values.
    mutable std::map<Index, Place> places_;
};

}  // namespace greenleaf::internal::operators
