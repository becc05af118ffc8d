#pragma once

#include <array>
#include <memory>
#include <mutex>
#include <span>
#include <vector>

#include "operator/sweep/inputs.hpp"

namespace greenleaf::internal::operators {

/// Bounds on what the sweeps left out of one target. Each member is summed in an order of its own.
struct Omissions {
    double compressed = 0;    ///< By a rule in place of the terms.
    double terms = 0;         ///< With whole terms.
    double contractions = 0;  ///< With single contractions.
    double rounded = 0;       ///< By single precision.
};

struct Target {
    Index at;
    Block* sum;  ///< Left empty if nothing reaches it.
    Omissions* omissions;
};

/// The most inputs on either side of a target that a sweep can read.
inline constexpr int farthest_reach = 32;

/// How many inputs lie between that at `offset` and the two around the target, which are at -1 and 0.
inline int remoteness(int offset) {
    return offset >= 0 ? offset : -1 - offset;
}

/// What all terms share on one tile. Its slots are the tile's plane of y and z with its halo, y running fastest.
/// Along each axis, a sweep's result in slot n lies between its inputs in the slots n - 1 and n.
class TilePlane {
public:
    /// `reach` is how many inputs on either side of a target can matter.
    TilePlane(const SpaceData& space, std::shared_ptr<const Inputs> inputs, std::span<const Target> targets,
              const Index& reach);

    ~TilePlane() { inputs_->dismiss(x_, reach_[0]); }
    TilePlane(const TilePlane&) = delete;
    TilePlane& operator=(const TilePlane&) = delete;
    TilePlane(TilePlane&&) = delete;
    TilePlane& operator=(TilePlane&&) = delete;

    [[nodiscard]] int dimension() const { return dimension_; }
    [[nodiscard]] int order() const { return order_; }
    [[nodiscard]] const Inputs& inputs() const { return *inputs_; }
    [[nodiscard]] int reach(int axis) const { return reach_[axis]; }
    [[nodiscard]] int n_slots() const { return extent_[1] * extent_[2]; }
    [[nodiscard]] int row_length() const { return extent_[1]; }

    /// Between slots that are neighbours along y or z.
    [[nodiscard]] int stride(int axis) const { return axis == 1 ? 1 : extent_[1]; }

    /// In the targets' order.
    [[nodiscard]] std::span<const int> target_slots() const { return target_slots_; }

    /// The input at `offset` along x from `slot`; null where it is zero.
    [[nodiscard]] const Inputs::Place* place(int slot, int offset) const {
        return places_[slot * extent_[0] + reach_[0] + offset];
    }

    /// A bound on every input's norm.
    [[nodiscard]] double strongest() const { return strongest_; }

    /// The same, with those beyond the nearest counted as the weaker for it.
    [[nodiscard]] double strongest_near() const { return strongest_near_; }

    /// A bound on the norms of the inputs around the target in `slot`.
    [[nodiscard]] double strongest_at(int slot) const;

    [[nodiscard]] Omissions& omissions_at(int slot) const { return *targets_[slot].omissions; }

    /// The sum of the target in `slot`, which starts as zeros.
    Lanes* sum_at(int slot);

    /// Blocks for the results between sweeps. Those given back are likely still in the cache, so they go out first.
    Block take_buffer();
    void give_back(Block buffer);

private:
    void locate_inputs(const Index& first);

    int dimension_;
    int order_;
    std::int64_t x_;
    std::shared_ptr<const Inputs> inputs_;
    std::array<int, 3> reach_{};
    std::array<int, 3> extent_{1, 1, 1};
    std::vector<int> target_slots_;
    std::vector<Target> targets_;               ///< For each slot; without a sum unless it is one.
    std::vector<const Inputs::Place*> places_;  ///< For each slot, along x.
    double strongest_ = 0;
    double strongest_near_ = 0;
    std::mutex mutex_;  ///< Guards `spare_`.
    std::vector<Block> spare_;
};

}  // namespace greenleaf::internal::operators
