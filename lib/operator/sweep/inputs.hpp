#pragma once

#include <map>
#include <memory>
#include <mutex>
#include <unordered_map>

#include "basis/lazy.hpp"
#include "basis/legendre.hpp"
#include "operator/sweep/round.hpp"
#include "operator/sweep/single_boxes.hpp"
#include "simd/contraction.hpp"
#include "tree/junction.hpp"

namespace greenleaf::internal::operators {

/// A block as a sweep reads it. Null stands for zero.
struct SweepInput {
    const void* data = nullptr;
    double norm = 0;
    double skipped = 0;  ///< A bound on what it lacks.
    int order = 0;       ///< Its modes from this degree on are zero, along the axes that are still to be swept.
    const double* tails = nullptr;  ///< If known, the norm of its modes from each degree on.
};

/// What the sweeps of one cluster read on one level, inside the box or beyond its walls: the source's projection on
/// junctions, for targets that are families, or its details on families, for targets that are junctions. Blocks are
/// made on first use, from any thread, and kept until the last tile that can read them is done.
class Inputs : public std::enable_shared_from_this<Inputs> {
public:
    struct Made {
        Block block;  ///< Padded, unless it has all modes.
        double norm;
        int order;
        double skipped = 0;
        std::array<double, max_order> tails{};
    };
    struct Place {
        Index at{};
        double bound = 0;                     ///< On the norm.
        Junction junction{};                  ///< A detail's family and its path are in the first lane.
        std::array<Lazy<Made>, 2> made{};     ///< In each precision.
        std::array<Graph::Task, 2> making{};  ///< Guarded like the map.
    };

    /// The projection, for the families at `targets`, which ascend.
    Inputs(const Round& round, int level, std::vector<Index> targets, std::shared_ptr<SingleBoxes> single_boxes);

    /// The details.
    Inputs(const Round& round, int level) : Inputs(round, level, {}, nullptr) {}

    [[nodiscard]] Pools& pools() const { return round_.pools; }
    [[nodiscard]] bool are_details() const { return details_; }

    /// Of the blocks in single precision: about the largest of their norms.
    [[nodiscard]] double unit() const { return unit_; }

    /// Target n along an axis lies between the inputs n + this - 1 and n + this.
    [[nodiscard]] int stagger() const { return details_ ? 0 : 1; }

    /// Each tile, with its targets' `x` and its `reach` along that axis, is announced before any runs.
    void announce(std::int64_t x, std::int64_t reach);
    void dismiss(std::int64_t x, std::int64_t reach) const;

    /// Null where the input is zero.
    [[nodiscard]] const Place* locate(const Index& at) const;
    [[nodiscard]] SweepInput fetch(const Place& place, Precision precision) const;

    /// The one task of `graph` that fetches `place`, so that tasks which follow it do not all make it at once.
    [[nodiscard]] Graph::Task fetch_in(Graph& graph, const Place& place, Precision precision) const;

private:
    struct HashInPlane {
        std::size_t operator()(const Index& at) const noexcept {
            return static_cast<std::size_t>(at[1] * 1021 + at[2]);
        }
    };
    struct Plane {
        int n_readers = 0;
        std::unordered_map<Index, Place, HashInPlane> places;
    };

    [[nodiscard]] const Family* holder_at(const Index& at, Path& path) const;
    [[nodiscard]] int n_gaps_to_targets(const Index& at) const;
    [[nodiscard]] Made projection_on(const Place& place, Precision precision) const;
    [[nodiscard]] Made detail_on(const Place& place, Precision precision) const;
    [[nodiscard]] Block take_block(int order, Precision precision) const;

    const Round& round_;
    const Geometry& geometry_;
    int order_;
    int level_;
    std::vector<Index> targets_;
    std::shared_ptr<SingleBoxes> single_boxes_;
    bool details_;
    bool has_tails_;
    Index first_{};  ///< Places before this, or after the next, lie beyond a free wall.
    Index last_{};
    double unit_;
    std::array<double, 4> negligible_{};  ///< What all terms together may lack of one box, by `n_gaps_to_targets`.

    mutable std::mutex mutex_;                      ///< Guards the maps, not the places' blocks.
    mutable std::map<std::int64_t, Plane> planes_;  ///< For each x that a tile still needs.
};

}  // namespace greenleaf::internal::operators
