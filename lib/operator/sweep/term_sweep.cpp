#include "operator/sweep/term_sweep.hpp"

#include <algorithm>
#include <atomic>
#include <bit>
#include <cmath>
#include <numeric>
#include <utility>

#include "basis/basis.hpp"
#include "invariant.hpp"
#include "tuning/sweeps.hpp"

namespace greenleaf::internal::operators {
namespace {

const Lanes* zeros(int dimension, int order) {
    static const std::array<std::array<Lazy<Block>, max_order + 1>, 3> blocks;
    return blocks[dimension - 1][order].get([&] { return Block::zeros(scratch_size(dimension, order)); }).data();
}

/// The most that a sweep passes on from the input at `offset`.
double passed(const ShiftMatrices& matrices, int offset) {
    const std::size_t shift = 2 * remoteness(offset);
    return shift == 0 ? matrices.whole : shift < matrices.norms.size() ? matrices.norms[shift] : 0;
}

/// For each degree, a bound on the part of a family's modes from there on that its parent holds.
const std::vector<double>& felt_by_parent(int order) {
    static const std::array<Lazy<std::vector<double>>, max_order + 1> tables;
    return tables[order].get([order] {
        std::vector<double> felt(order);
        double square = 0;
        for (int j = order - 1; j >= 0; --j) {
            for (int i = j; i < order; ++i) square += 2 * std::pow(basis_of(order).filter(0)(i, j), 2);
            felt[j] = std::min(1.0, std::sqrt(square));
        }
        return felt;
    });
}

}  // namespace

TermSweep::TermSweep(TilePlane& plane, const TermMatrices& term, double threshold, Precision precision)
    : plane_(plane), term_(term), threshold_(threshold), precision_(precision), output_order_(term.order) {
    GREENLEAF_ASSERT(term.order <= plane.order());
    const double whole = term.gain * plane.strongest();
    if (!(whole > threshold)) {
        for (const int slot : plane.target_slots())
            plane.omissions_at(slot).terms += term.gain * plane.strongest_at(slot);
        return;
    }
    for (int axis = 0; axis < plane.dimension(); ++axis) {
        const ShiftMatrices& matrices = *term.axes[axis];
        if (precision == Precision::single)
            units_[axis] = (axis > 0 ? units_[axis - 1] : plane.inputs().unit()) * matrices.whole;
        int& reach = reach_[axis] = plane.reach(axis);
        while (reach > 1 && whole * passed(matrices, reach - 1) <= threshold * matrices.whole) --reach;
    }
    if (plane.inputs().are_details()) output_order_ = lifted_order(whole);
    find_uses();
}

/// What a detail adds is projected on coarser boxes, which feel little of its highest modes.
int TermSweep::lifted_order(double effect) const {
    const std::vector<double>& felt = felt_by_parent(plane_.order());
    int order = term_.order;
    while (!term_.damping.empty() && 2 * (order - 1) >= plane_.order() &&
           effect * term_.damping[order - 1] * felt[order - 1] <= tuning::sweeps::lift_slack * threshold_)
        --order;
    return order;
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
        if (const Inputs::Place* place = input(slot, offset)) return plane_.inputs().fetch(*place, precision_);
        const Inputs::Place* weak = plane_.place(slot, offset);
        return {.skipped = weak != nullptr ? weak->bound : 0};
    }
    const Step& read = step(axis - 1, slot + offset * plane_.stride(axis));
    return {read.result, read.norm, read.skipped, read.order};
}

void TermSweep::contract(int axis, int slot) {
    if (!is_used(axis, slot)) return;
    sweep(axis, slot);
    for (int offset = -reach_[axis]; axis > 0 && offset < reach_[axis]; ++offset) {
        Step& read = step(axis - 1, slot + offset * plane_.stride(axis));
        if (read.result != nullptr && --std::atomic_ref(read.n_readers) == 0) plane_.give_back(read.result, precision_);
    }
}

void TermSweep::contract_all() {
    for (int slot = 0; slot < plane_.n_slots(); ++slot) {
        for (int axis = 0, ready = slot; axis < plane_.dimension(); ++axis) {
            if (axis > 0) ready -= (reach_[axis] - 1) * plane_.stride(axis);
            if (ready >= 0 && is_used(axis, ready)) contract(axis, ready);
        }
    }
}

/// The lowest order that leaves out at most `least` of `input`, of which the sweep passes on the part `passed`.
/// Raises `skipped` to what that lacks.
int TermSweep::order_read(const SweepInput& input, double passed, double least, double& skipped) const {
    int order = std::min(input.order, term_.order);
    double lost = 0;
    while (input.tails != nullptr && !term_.damping.empty() && order > min_order) {
        const double next = passed * input.tails[order - 1] * term_.damping[order - 1];
        if (!(next <= least)) break;
        lost = next;
        --order;
    }
    skipped = std::max(skipped, input.skipped * passed + tuning::sweeps::weight_of_modes * lost);
    return order;
}

double TermSweep::norm_from(const Lanes& squares, int axis) const {
    if (precision_ == Precision::full) return std::sqrt(std::reduce(squares.lane, squares.lane + n_lanes));
    const auto singles = std::bit_cast<std::array<float, 2 * n_lanes>>(squares);
    return units_[axis] * std::sqrt(std::reduce(singles.begin(), singles.end()));
}

/// Fills with zeros what the sweeps before left unwritten, as far as a sweep by `plan` reads it.
void TermSweep::pad_operands(int axis, int slot, const PencilPlan& plan, int order) {
    for (int offset = -reach_[axis]; offset < reach_[axis]; ++offset) {
        Step& read = step(axis - 1, slot + offset * plane_.stride(axis));
        if (read.result == nullptr || read.order >= order) continue;
        const std::scoped_lock lock(padding_);
        if (read.padded >= order) continue;
        const std::span<const std::uint32_t> lacking = plan.written_beyond(axis - 1, std::exchange(read.padded, order));
        contraction_kernels().clear(read.result, lacking.data(), lacking.size(), precision_);
    }
}

void TermSweep::sweep(int axis, int slot) {
    const ShiftMatrices& matrices = *term_.axes[axis];
    Step& own = step(axis, slot);
    const int reach = reach_[axis];
    std::array<const void*, 2 * farthest_reach> in;  // NOLINT(*-member-init): few of its entries are used
    std::array<double, farthest_reach> norms;        // NOLINT(*-member-init): the larger input at each remoteness
    std::fill_n(norms.begin(), reach, 0);
    const double least = threshold_ / own.use;
    for (int offset = -reach; offset < reach; ++offset) {
        const SweepInput found = operand(axis, slot, offset);
        in[reach + offset] = found.data != nullptr ? found.data : zeros(plane_.dimension(), plane_.order());
        norms[remoteness(offset)] = std::max(norms[remoteness(offset)], found.norm);
        own.order = std::max(
            own.order, order_read(found, passed(matrices, offset), tuning::sweeps::order_slack * least, own.skipped));
    }
    const auto effect = [&](int shift) {
        return matrices.norms[shift] *
               std::max(norms[std::min(shift / 2, reach - 1)], norms[std::max(0, shift - 1) / 2]);
    };
    int band = std::min<int>(2 * reach, std::ssize(matrices.norms)) - 1;
    while (band >= 0 && !(effect(band) > least)) --band;
    if (band + 1 < std::ssize(matrices.norms)) own.skipped += effect(band + 1);
    const bool last = axis == plane_.dimension() - 1;
    if (last) plane_.omissions_at(slot).contractions += own.use * own.skipped;
    if (band < 0) return;

    const PencilPlan& plan = pencil_plan(plane_.dimension(), term_.order, {own.order, output_order_});
    if (axis > 0) pad_operands(axis, slot, plan, own.order);
    if (!last) own.result = plane_.take_buffer(precision_);
    own.padded = own.order;
    const bool single = precision_ == Precision::single;
    Lanes squares{};
    contraction_kernels().band_sweep(
        {.pencils = plan.along(axis),
         .axis = axis,
         .in = &in[reach],
         .matrices = single ? static_cast<const void*>(matrices.singles.data()) : matrices.entries.data(),
         .stride = term_.order,
         .band = band,
         .odd = matrices.odd,
         .weight = single ? units_[axis] / plane_.unit_of_sums() * term_.weight : term_.weight,
         .accumulate = last,
         .out = last ? plane_.sum_at(slot).entries(precision_) : own.result,
         .squares = &squares,
         .precision = precision_});
    own.norm = norm_from(squares, axis);
}

}  // namespace greenleaf::internal::operators
