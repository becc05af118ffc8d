#pragma once

#include <array>
#include <mutex>
#include <vector>

#include "basis/pencils.hpp"
#include "operator/plan/shift_matrices.hpp"
#include "operator/sweep/tile_plane.hpp"

namespace greenleaf::internal::operators {

/// One term on one tile: along x, then y, then z, with neighbours sharing the blocks in between.
class TermSweep {
public:
    /// A contraction that can add less than `threshold` to a target is dropped.
    TermSweep(TilePlane& plane, const TermMatrices& term, double threshold, Precision precision);

    /// Whether the term is too weak to matter anywhere on the tile. If so, nothing else may be called.
    [[nodiscard]] bool empty() const { return steps_.empty(); }

    [[nodiscard]] Precision precision() const { return precision_; }

    /// How many inputs on either side the sweep along `axis` reads.
    [[nodiscard]] int reach(int axis) const { return reach_[axis]; }

    /// Whether a target depends on the sweep along `axis` in `slot`.
    [[nodiscard]] bool is_used(int axis, int slot) const { return step(axis, slot).use > 0; }

    /// The input at `offset` along x from `slot`, which is used; null if it would add too little.
    [[nodiscard]] const Inputs::Place* input(int slot, int offset) const;

    /// Does the sweep along `axis` in `slot`, if it is used. Those that it reads must be done, and others may run
    /// beside it.
    void contract(int axis, int slot);

    /// All contractions, each as soon as it can be, so that it finds its operands in the cache.
    void contract_all();

private:
    struct Step {
        double use = 0;          ///< The most that its result can add to a target for each unit of its norm.
        void* result = nullptr;  ///< A buffer of the plane's, or null for zero.
        double norm = 0;
        double skipped = 0;  ///< A bound on what `result` lacks.
        int n_readers = 0;   ///< Counted down atomically.
        int order = 0;       ///< As in a `SweepInput`.
        int padded = 0;      ///< The order up to which `result` has been written, beyond `order` with zeros.
    };

    [[nodiscard]] const Step& step(int axis, int slot) const { return steps_[axis * plane_.n_slots() + slot]; }
    Step& step(int axis, int slot) { return steps_[axis * plane_.n_slots() + slot]; }

    [[nodiscard]] int lifted_order(double effect) const;
    void find_uses();
    [[nodiscard]] SweepInput operand(int axis, int slot, int offset) const;
    [[nodiscard]] int order_read(const SweepInput& input, double passed, double least, double& skipped) const;
    [[nodiscard]] double norm_from(const Lanes& squares, int axis) const;
    void pad_operands(int axis, int slot, const PencilPlan& plan, int order);
    void sweep(int axis, int slot);

    TilePlane& plane_;
    const TermMatrices& term_;
    double threshold_;
    Precision precision_;
    std::array<double, 3> units_{1, 1, 1};  ///< Those of each sweep's result.
    int output_order_;
    std::array<int, 3> reach_{1, 1, 1};
    std::vector<Step> steps_;
    std::mutex padding_;  ///< Guards each step's `padded`.
};

}  // namespace greenleaf::internal::operators
