// The decisions of a sweep. They rest on bounds alone, so all of them are made before any arithmetic.

#include "operator/sweep/contractions.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <ranges>

#include "basis/basis.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::operators {
namespace {

/// A bound on the factor by which a sweep multiplies its operand at `offset`.
double gain_from(const ShiftMatrices& matrices, int offset) {
    const std::size_t shift = 2 * remoteness(offset);
    return shift == 0 ? matrices.whole : shift < matrices.norms.size() ? matrices.norms[shift] : 0;
}

/// Entry k bounds the fraction of a family's modes of degree k and above that its parent's polynomial holds.
const std::vector<double>& held_by_parent(int order) {
    static const std::array<Lazy<std::vector<double>>, max_order + 1> tables;
    return tables[order].get([order] {
        std::vector<double> held(order);
        double square = 0;
        for (int j = order - 1; j >= 0; --j) {
            for (int i = j; i < order; ++i) square += 2 * std::pow(basis_of(order).filter(0)(i, j), 2);
            held[j] = std::min(1.0, std::sqrt(square));
        }
        return held;
    });
}

/// The lowest output order, down to half the full one, whose loss a coarser leaf would hardly see.
int order_of_correction(const TilePlane& plane, const TermMatrices& term, double threshold) {
    const std::vector<double>& held = held_by_parent(plane.order);
    const double allowed = tuning::sweeps::correction_slack * threshold / (term.gain * plane.strongest);
    int order = term.order;
    while (!term.damping.empty() && 2 * (order - 1) >= plane.order &&
           term.damping[order - 1] * held[order - 1] <= allowed)
        --order;
    return order;
}

class Chooser {
public:
    Chooser(const TilePlane& plane, const TermMatrices& term, double threshold, const Measure& measure)
        : plane_(plane),
          term_(term),
          threshold_(threshold),
          measure_(measure),
          last_(plane.dimension - 1),
          steps_(plane.step(plane.dimension, 0)) {}

    std::vector<Contraction> choose(std::span<double> skipped) {
        list_.reserve(steps_.size());
        find_reaches();
        find_influences();
        for (int slot = 0; slot < plane_.n_slots(); ++slot) {
            for (int axis = 0, ready = slot; axis <= last_; ++axis) {
                if (axis > 0) ready -= (reach_[axis] - 1) * plane_.stride(axis);
                if (ready >= 0 && steps_[plane_.step(axis, ready)].influence > 0) decide(axis, ready);
            }
        }
        for (std::size_t n = 0; n < skipped.size(); ++n) {
            const Step& step = steps_[plane_.step(last_, plane_.target_slots[n])];
            skipped[n] += step.influence * step.result.skipped;
            if (step.place >= 0) list_[step.place].target = static_cast<int>(n);
        }
        count_readers();
        return std::move(list_);
    }

private:
    /// One slot of one sweep.
    struct Step {
        double influence = 0;  ///< The most that its result can add to a target, for each unit of its norm.
        Measures result;
        int place = -1;  ///< Its contraction's place in the list, if it has one.
    };

    void find_reaches() {
        const double effect = term_.gain * plane_.strongest;
        for (int axis = 0; axis <= last_; ++axis) {
            const ShiftMatrices& matrices = *term_.axes[axis];
            int& reach = reach_[axis] = plane_.reach[axis];
            while (reach > 1 && effect * gain_from(matrices, reach - 1) <= threshold_ * matrices.whole) --reach;
        }
    }

    /// Sets each step's influence, working back from the targets.
    void find_influences() {
        for (const int slot : plane_.target_slots) steps_[plane_.step(last_, slot)].influence = std::abs(term_.weight);
        for (int axis = last_; axis > 0; --axis) {
            for (int slot = 0; slot < plane_.n_slots(); ++slot) {
                const double own = steps_[plane_.step(axis, slot)].influence;
                for (int offset = -reach_[axis]; own > 0 && offset < reach_[axis]; ++offset) {
                    double& influence = steps_[plane_.step_read(axis, slot, offset)].influence;
                    influence = std::max(influence, own * gain_from(*term_.axes[axis], offset));
                }
            }
        }
    }

    /// An input that can add at most `least` to the result is not even measured.
    [[nodiscard]] Measures operand(int axis, int slot, int offset, double least) const {
        if (axis > 0) return steps_[plane_.step_read(axis, slot, offset)].result;
        Input* input = plane_.input(slot, offset);
        if (input == nullptr) return {};
        return input->bound * gain_from(*term_.axes[0], offset) > least ? measure_(*input)
                                                                        : Measures{.skipped = input->bound};
    }

    /// Lowers the order of `operand` as long as the dropped modes would add at most `allowed` to the result.
    void truncate(Measures& operand, double gain, double allowed) const {
        operand.order = std::min(operand.order, term_.order);
        if (operand.tails == nullptr || term_.damping.empty()) return;
        const auto lost = [&](int degree) { return operand.tails[degree] * term_.damping[degree]; };
        const int whole = operand.order;
        while (operand.order > min_order && gain * lost(operand.order - 1) <= allowed) --operand.order;
        // A single wave attains this bound, so all of it must be booked.
        if (operand.order < whole) operand.skipped += lost(operand.order) / tuning::sweeps::attained;
    }

    /// Chooses the order and the band of one contraction, and lists it unless nothing of it is left.
    void decide(int axis, int slot) {
        const ShiftMatrices& matrices = *term_.axes[axis];
        Step& step = steps_[plane_.step(axis, slot)];
        const double least = threshold_ / step.influence;
        const int reach = reach_[axis];
        Measures result;
        std::uint64_t operands = 0;
        std::array<double, farthest_reach> norms;  // NOLINT(*-member-init): the larger operand at each remoteness
        std::fill_n(norms.begin(), reach, 0);
        for (int offset = -reach; offset < reach; ++offset) {
            const double gain = gain_from(matrices, offset);
            Measures read = operand(axis, slot, offset, least);
            truncate(read, gain, tuning::sweeps::attained * least);
            if (read.norm > 0) operands |= std::uint64_t{1} << (farthest_reach + offset);
            norms[remoteness(offset)] = std::max(norms[remoteness(offset)], read.norm);
            result = {std::max(result.norm, gain * read.norm), std::max(result.skipped, gain * read.skipped),
                      std::max(result.order, read.order)};
        }

        const auto effect = [&](int shift) {
            return matrices.norms[shift] *
                   std::max(norms[std::min(shift / 2, reach - 1)], norms[std::max(0, shift - 1) / 2]);
        };
        int band = std::min<int>(2 * reach, std::ssize(matrices.norms)) - 1;
        while (band >= 0 && !(effect(band) > least)) --band;
        if (band + 1 < std::ssize(matrices.norms)) result.skipped += effect(band + 1);
        step.result = band < 0 ? Measures{.skipped = result.skipped} : result;
        if (band < 0) return;
        step.place = static_cast<int>(list_.size());
        list_.push_back({axis, slot, band, result.order, operands});
    }

    /// It works back from the targets, and drops the contractions that nothing reads.
    void count_readers() {
        const auto is_unread = [&](const Contraction& one) { return one.axis < last_ && one.n_readers == 0; };
        for (const Contraction& reader : std::views::reverse(list_)) {
            if (reader.axis == 0 || is_unread(reader)) continue;
            for (int offset = -reader.reach(); offset < reader.reach(); ++offset) {
                if (!reader.reads(offset)) continue;
                Contraction& read = list_[steps_[plane_.step_read(reader.axis, reader.slot, offset)].place];
                ++read.n_readers;
                read.highest_read = std::max(read.highest_read, reader.order);
            }
        }
        std::erase_if(list_, is_unread);
    }

    const TilePlane& plane_;
    const TermMatrices& term_;
    double threshold_;
    const Measure& measure_;
    int last_;
    std::array<int, 3> reach_{};
    std::vector<Step> steps_;
    std::vector<Contraction> list_;
};

}  // namespace

ContractionList choose_contractions(const TilePlane& plane, const TermMatrices& term, double threshold,
                                    bool is_correction, const Measure& measure, std::span<double> skipped) {
    if (!(term.gain * plane.strongest > threshold)) {
        for (std::size_t n = 0; n < skipped.size(); ++n) skipped[n] += term.gain * plane.around[n];
        return {};
    }
    return {Chooser(plane, term, threshold, measure).choose(skipped),
            is_correction ? order_of_correction(plane, term, threshold) : term.order};
}

}  // namespace greenleaf::internal::operators
