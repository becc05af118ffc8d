#include "operator/sweep/term_sweep.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "basis/legendre.hpp"
#include "invariant.hpp"

namespace greenleaf::internal::operators {
namespace {

/// Under this many entries, a tile's blocks stay in the cache and prefetching them only costs time.
constexpr std::size_t smallest_prefetched = 250;

const Lanes* zeros(int dimension, int order) {
    static const std::array<std::array<Lazy<Block>, max_order + 1>, 3> blocks;
    return blocks[dimension - 1][order].get([&] { return Block::zeros(scratch_size(dimension, order)); }).data();
}

/// The most that a sweep passes on from the input at `offset`.
double passed(const ShiftMatrices& matrices, int offset) {
    const std::size_t shift = 2 * remoteness(offset);
    return shift == 0 ? matrices.whole : shift < matrices.norms.size() ? matrices.norms[shift] : 0;
}

}  // namespace

TermSweep::TermSweep(TilePlane& plane, const TermMatrices& term, double threshold)
    : plane_(plane),
      term_(term),
      plan_(pencil_plan(MapKind::modes_to_modes, plane.dimension(), term.order)),
      threshold_(threshold) {
    GREENLEAF_ASSERT(term.order <= plane.order());
    double gain = std::abs(term.weight);
    for (int axis = 0; axis < plane.dimension(); ++axis) gain *= term.axes[axis]->whole;
    const double whole = gain * plane.strongest();
    if (!(whole > threshold)) {
        for (const int slot : plane.target_slots()) plane.omissions_at(slot).terms += gain * plane.strongest_at(slot);
        return;
    }
    for (int axis = 0; axis < plane.dimension(); ++axis) {
        const ShiftMatrices& matrices = *term.axes[axis];
        int& reach = reach_[axis] = plane.reach(axis);
        while (reach > 1 && whole * passed(matrices, reach - 1) <= threshold * matrices.whole) --reach;
    }
    find_uses();
}

/// From the last sweep back.
void TermSweep::find_uses() {
    const int last = plane_.dimension() - 1;
    steps_ = std::vector<Step>(static_cast<std::size_t>(last + 1) * plane_.n_slots());
    for (const int slot : plane_.target_slots()) step(last, slot).use = std::abs(term_.weight);
    for (int axis = last; axis > 0; --axis) {
        for (int slot = 0; slot < plane_.n_slots(); ++slot) {
            if (!is_used(axis, slot)) continue;
            for (int offset = -reach_[axis]; offset < reach_[axis]; ++offset) {
                Step& read = step(axis - 1, slot + offset * plane_.stride(axis));
                read.use = std::max(read.use, step(axis, slot).use * passed(*term_.axes[axis], offset));
                ++read.n_readers;
            }
        }
    }
}

const Inputs::Place* TermSweep::input(int slot, int offset) const {
    const Inputs::Place* place = plane_.place(slot, offset);
    const double least = threshold_ / step(0, slot).use;
    return place != nullptr && place->bound * passed(*term_.axes[0], offset) > least ? place : nullptr;
}

SweepInput TermSweep::operand(int axis, int slot, int offset) const {
    if (axis == 0) {
        if (const Inputs::Place* place = input(slot, offset)) return plane_.inputs().fetch(*place);
        const Inputs::Place* weak = plane_.place(slot, offset);
        return {.skipped = weak != nullptr ? weak->bound : 0};
    }
    const Step& read = step(axis - 1, slot + offset * plane_.stride(axis));
    GREENLEAF_ASSERT(read.n_readers > 0);
    return {read.result.empty() ? nullptr : read.result.data(), read.norm, read.skipped};
}

void TermSweep::contract(int axis, int slot) {
    if (!is_used(axis, slot)) return;
    sweep(axis, slot);
    for (int offset = -reach_[axis]; axis > 0 && offset < reach_[axis]; ++offset) {
        Step& read = step(axis - 1, slot + offset * plane_.stride(axis));
        if (!read.result.empty() && --read.n_readers == 0) plane_.give_back(std::move(read.result));
    }
}

void TermSweep::contract_all() {
    for (int slot = 0; slot < plane_.n_slots(); ++slot) {
        for (int axis = 0, ready = slot; axis < plane_.dimension(); ++axis) {
            if (axis > 0) ready -= (reach_[axis] - 1) * plane_.stride(axis);
            if (ready >= 0) contract(axis, ready);
        }
    }
}

void TermSweep::sweep(int axis, int slot) {
    const ShiftMatrices& matrices = *term_.axes[axis];
    Step& own = step(axis, slot);
    const int reach = reach_[axis];
    std::array<const Lanes*, 2 * farthest_reach> in;  // NOLINT(*-member-init): few of its entries are used
    std::array<double, farthest_reach> norms;         // NOLINT(*-member-init): the larger input at each remoteness
    std::fill_n(norms.begin(), reach, 0);
    for (int offset = -reach; offset < reach; ++offset) {
        const SweepInput found = operand(axis, slot, offset);
        in[reach + offset] = found.data != nullptr ? found.data : zeros(plane_.dimension(), plane_.order());
        norms[remoteness(offset)] = std::max(norms[remoteness(offset)], found.norm);
        own.skipped = std::max(own.skipped, found.skipped * passed(matrices, offset));
    }
    const auto effect = [&](int shift) {
        return matrices.norms[shift] *
               std::max(norms[std::min(shift / 2, reach - 1)], norms[std::max(0, shift - 1) / 2]);
    };
    const double least = threshold_ / own.use;
    int band = std::min<int>(2 * reach, std::ssize(matrices.norms)) - 1;
    while (band >= 0 && !(effect(band) > least)) --band;
    if (band + 1 < std::ssize(matrices.norms)) own.skipped += effect(band + 1);
    const bool last = axis == plane_.dimension() - 1;
    if (last) plane_.omissions_at(slot).contractions += own.use * own.skipped;
    if (band < 0) return;

    if (!last) own.result = plane_.take_buffer();
    Lanes squares{};
    contraction_kernels().band_sweep({.pencils = plan_.along(axis),
                                      .axis = axis,
                                      .in = &in[reach],
                                      .matrices = matrices.entries.data(),
                                      .stride = term_.order,
                                      .band = band,
                                      .odd = matrices.odd,
                                      .weight = term_.weight,
                                      .accumulate = last,
                                      .out = last ? plane_.sum_at(slot) : own.result.data(),
                                      .squares = &squares,
                                      .cold = plan_.size_before(0) >= smallest_prefetched});
    own.norm = std::sqrt(std::reduce(squares.lane, squares.lane + n_lanes));
}

}  // namespace greenleaf::internal::operators
