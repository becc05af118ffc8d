#pragma once

// The arithmetic of a sweep. It decides nothing.

#include <algorithm>
#include <array>
#include <atomic>
#include <mutex>
#include <span>
#include <vector>

#include "operator/sweep/contractions.hpp"
#include "operator/sweep/sum.hpp"

namespace greenleaf::internal::operators {

/// One tile's blocks for the results between sweeps. The one given back last goes out first, as it is still in the
/// cache.
template <class Entry>
class Buffers {
public:
    explicit Buffers(BlockPool<Entry>& pool) : pool_(pool) {}

    Entry* take() {
        const std::scoped_lock lock(mutex_);
        if (spare_.empty()) return leases_.emplace_back(pool_.take()).get();
        Entry* last = spare_.back();
        spare_.pop_back();
        return last;
    }

    void give_back(Entry* buffer) {
        const std::scoped_lock lock(mutex_);
        spare_.push_back(buffer);
    }

private:
    BlockPool<Entry>& pool_;
    std::mutex mutex_;  ///< Guards the members below.
    std::vector<typename BlockPool<Entry>::Lease> leases_;
    std::vector<Entry*> spare_;
};

/// Applies one term on one tile: along x, then y, then z, with neighbouring targets sharing the blocks in between.
template <class Entry>
class TermSweep {
public:
    /// The results along the last axis are multiplied by `weight` and added to `sums`.
    TermSweep(const TilePlane& plane, const TermMatrices& term, double weight, int output_order,
              Buffers<Entry>& buffers, std::span<Sum> sums)
        : plane_(plane),
          term_(term),
          weight_(weight),
          output_order_(output_order),
          buffers_(buffers),
          sums_(sums),
          results_(plane.step(plane.dimension - 1, 0)) {}

    /// The contractions that `one` reads must be done. Others may run at the same time, but not for the same target.
    void carry_out(const Contraction& one) {
        const auto [axis, slot, band, order, operands, target, n_readers, highest_read] = one;
        std::array<const Entry*, 2 * farthest_reach> in;  // NOLINT(*-member-init): few of its entries are used
        for (int offset = -one.reach(); offset < one.reach(); ++offset)
            in[farthest_reach + offset] = operand(one, offset);
        Entry* out = target >= 0 ? sum_of(target) : buffers_.take();
        const ShiftMatrices& matrices = *term_.axes[axis];
        kernels_for<Entry>().band_sweep(
            {.pencils = plan_for(order).along(axis),
             .axis = axis,
             .in = &in[farthest_reach],
             .matrices = std::get<std::vector<typename Entry::Number>>(matrices.entries).data(),
             .stride = term_.order,
             .band = band,
             .odd = matrices.odd,
             .weight = weight_,
             .accumulate = target >= 0,
             .out = out});
        if (highest_read > order) {
            for (const std::uint32_t offset : plan_for(highest_read).written_beyond(axis, order))
                out[offset / n_lanes] = {};
        }
        if (target < 0) results_[plane_.step(axis, slot)] = {out, n_readers};
        for (int offset = -one.reach(); axis > 0 && offset < one.reach(); ++offset) {
            Result& read = results_[plane_.step_read(axis, slot, offset)];
            if (one.reads(offset) && --std::atomic_ref(read.n_readers) == 0) buffers_.give_back(read.entries);
        }
    }

private:
    struct Result {
        Entry* entries = nullptr;
        int n_readers = 0;  ///< How many have yet to read it.
    };

    [[nodiscard]] const PencilPlan& plan_for(int order) const {
        return pencil_plan(plane_.dimension, term_.order, {order, output_order_});
    }

    [[nodiscard]] const Entry* operand(const Contraction& one, int offset) const {
        if (!one.reads(offset)) return zero_entries<Entry>();
        if (one.axis > 0) return results_[plane_.step_read(one.axis, one.slot, offset)].entries;
        return plane_.input(one.slot, offset)->coefficients<Entry>().entries.get();
    }

    [[nodiscard]] Entry* sum_of(int target) const {
        BlockOf<Entry>& block = sums_[target].blocks.template in<Entry>();
        if (block.empty()) block = BlockOf<Entry>::zeros(n_modes(plane_.dimension, plane_.order));
        return block.data();
    }

    const TilePlane& plane_;
    const TermMatrices& term_;
    double weight_;
    int output_order_;
    Buffers<Entry>& buffers_;
    std::span<Sum> sums_;
    std::vector<Result> results_;  ///< For each of the plane's steps.
};

}  // namespace greenleaf::internal::operators
