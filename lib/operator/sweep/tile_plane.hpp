#pragma once

#include <array>
#include <functional>
#include <memory>
#include <mutex>
#include <span>
#include <vector>

#include "operator/sweep/inputs.hpp"
#include "operator/sweep/sum.hpp"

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
    std::function<void(Sum)> take;  ///< Called once all terms are done, unless none reached it.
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
    TilePlane(const SpaceData& space, std::shared_ptr<const Inputs> inputs, std::vector<Target> targets,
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

    [[nodiscard]] Omissions& omissions_at(int slot) const { return *targets_[number_at(slot)].omissions; }

    /// Before any term. `gain` is the largest of those in single precision.
    void open_sums(double gain);
    Sum& sum_at(int slot) { return sums_[number_at(slot)]; }
    [[nodiscard]] double unit_of_sums() const { return unit_of_sums_; }

    /// Hands the sum to its target.
    void close_sum(int slot);

    /// Blocks for the results between sweeps. Those given back are likely still in the cache, so they go out first.
    void* take_buffer(Precision precision);
    void give_back(void* buffer, Precision precision);

private:
    void locate_inputs(const Index& first);

    [[nodiscard]] int number_at(int slot) const {
        GREENLEAF_ASSERT(numbers_[slot] >= 0);
        return numbers_[slot];
    }

    int dimension_;
    int order_;
    std::int64_t x_;
    std::shared_ptr<const Inputs> inputs_;
    std::array<int, 3> reach_{};
    std::array<int, 3> extent_{1, 1, 1};
    std::vector<Target> targets_;
    std::vector<Sum> sums_;
    std::vector<int> target_slots_;
    std::vector<int> numbers_;                  ///< Of each slot's target, or -1.
    std::vector<const Inputs::Place*> places_;  ///< For each slot, along x.
    double unit_of_sums_ = 1;
    double strongest_ = 0;
    double strongest_near_ = 0;
    std::mutex mutex_;  ///< Guards the members below.
    std::vector<Block> buffers_;
    std::array<std::vector<void*>, 2> spare_;  ///< In each precision.
};

}  // namespace greenleaf::internal::operators
