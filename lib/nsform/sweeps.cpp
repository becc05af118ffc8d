#include "nsform/sweeps.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "basis/legendre.hpp"
#include "basis/modes.hpp"
#include "basis/pencils.hpp"

namespace greenleaf::detail {
namespace {

constexpr int farthest_reach = 32;

/// Under this many entries, a tile's blocks stay in the cache and prefetching them only costs time.
constexpr std::size_t smallest_prefetched = 250;

const Lanes* zeros(int dimension, int order) {
    static const std::array<std::array<Lazy<Block>, max_order + 1>, 3> blocks;
    return blocks[dimension - 1][order].get([&] { return Block::zeros(scratch_size(dimension, order)); }).data();
}

/// How many inputs lie between that at `offset` and the two around the target, which are at -1 and 0.
int remoteness(int offset) {
    return offset >= 0 ? offset : -1 - offset;
}

/// The most that a sweep passes on from the input at `offset`.
double passed(const AxisBlocks& blocks, int offset) {
    const std::size_t shift = 2 * remoteness(offset);
    return shift == 0 ? blocks.whole : shift < blocks.norms.size() ? blocks.norms[shift] : 0;
}

/// The slots are the tile's plane of y and z with its halo, y running fastest. Along each axis, a sweep's result in
/// slot n lies between its inputs in the slots n - 1 and n.
class TileSweep {
public:
    TileSweep(const SpaceData& space, const Inputs& inputs, std::span<const Target> targets, const Index& reach,
              double threshold)
        : dimension_(space.geometry.dimension()), order_(space.accuracy.order), inputs_(inputs), threshold_(threshold) {
        Index lower = targets.front().at;
        Index upper = lower;
        for (int axis = 0; axis < dimension_; ++axis) {
            for (const Target& target : targets) {
                lower[axis] = std::min(lower[axis], target.at[axis]);
                upper[axis] = std::max(upper[axis], target.at[axis]);
            }
            reach_[axis] = static_cast<int>(reach[axis]);
            lower[axis] -= reach_[axis];
            extent_[axis] = static_cast<int>(upper[axis] - lower[axis]) + reach_[axis];
            first_input_[axis] = lower[axis] + inputs.stagger();
        }
        sums_.resize(static_cast<std::size_t>(extent_[1]) * extent_[2]);
        for (const Target& target : targets) {
            const int slot = static_cast<int>((target.at[2] - lower[2]) * extent_[1] + target.at[1] - lower[1]);
            sums_[slot] = target.sum;
            target_slots_.push_back(slot);
        }
        locate_inputs();
        for (auto& operands : operands_) operands.resize(sums_.size());
    }

    /// The largest input, with those beyond the nearest counted as the weaker for it.
    [[nodiscard]] double strongest_input() const { return strongest_near_; }

    void apply(const TermBlocks& term) {
        term_ = &term;
        plan_ = &pencil_plan(MapKind::modes_to_modes, dimension_, term.order);
        if (!find_uses()) return;
        // A row of z is swept along x and y, and the row that it completes along z.
        const int lag = dimension_ == 3 ? used_reach_[2] - 1 : 0;
        for (int z = 0; z < extent_[2]; ++z) {
            for (int axis = 0; axis < dimension_; ++axis) {
                const int row = axis == 2 ? z - lag : z;
                for (int y = 0; row >= 0 && y < extent_[1]; ++y) contract(axis, row * extent_[1] + y);
            }
            release(0, z);
            if (z > 2 * lag) release(1, z - 2 * lag - 1);
        }
        for (int z = std::max(0, extent_[2] - 2 * lag - 1); z < extent_[2]; ++z) release(1, z);
    }

private:
    [[nodiscard]] int stride(int axis) const { return axis == 1 ? 1 : extent_[1]; }

    void locate_inputs() {
        std::vector<int> distances(sums_.size(), farthest_reach);
        for (const int slot : target_slots_) {
            for (int z = -reach_[2]; z < std::max(reach_[2], 1); ++z) {
                for (int y = -reach_[1]; y < std::max(reach_[1], 1); ++y) {
                    int& distance = distances[slot + z * extent_[1] + y];
                    distance = std::min(distance, std::max(remoteness(y), remoteness(z)));
                }
            }
        }
        places_.resize(sums_.size() * extent_[0]);
        fetched_.resize(places_.size());
        for (int slot = 0; slot < std::ssize(sums_); ++slot) {
            for (int x = 0; distances[slot] < farthest_reach && x < extent_[0]; ++x) {
                const Inputs::Place* place = places_[slot * extent_[0] + x] = inputs_.locate(
                    {first_input_[0] + x, first_input_[1] + slot % extent_[1], first_input_[2] + slot / extent_[1]});
                if (place == nullptr) continue;
                strongest_ = std::max(strongest_, place->bound);
                const bool near = distances[slot] == 0 && remoteness(x - reach_[0]) == 0;
                strongest_near_ = std::max(strongest_near_, near ? place->bound : 0.1 * place->bound);
            }
        }
    }

    /// Sets the most that each block of each sweep can add to a target for each unit of its norm, from the last sweep
    /// back. Returns whether the term can matter at all.
    bool find_uses() {
        double whole = std::abs(term_->weight) * strongest_;
        for (int axis = 0; axis < dimension_; ++axis) whole *= term_->axes[axis]->whole;
        if (!(whole > threshold_)) return false;
        for (int axis = 0; axis < dimension_; ++axis) {
            const AxisBlocks& blocks = *term_->axes[axis];
            int& reach = used_reach_[axis] = reach_[axis];
            while (reach > 1 && whole * passed(blocks, reach - 1) <= threshold_ * blocks.whole) --reach;
            uses_[axis].assign(sums_.size(), 0);
        }
        for (const int slot : target_slots_) uses_[dimension_ - 1][slot] = std::abs(term_->weight);
        for (int axis = dimension_ - 1; axis > 0; --axis) {
            for (int slot = 0; slot < std::ssize(sums_); ++slot) {
                if (uses_[axis][slot] == 0) continue;
                for (int offset = -used_reach_[axis]; offset < used_reach_[axis]; ++offset) {
                    double& use = uses_[axis - 1][slot + offset * stride(axis)];
                    use = std::max(use, uses_[axis][slot] * passed(*term_->axes[axis], offset));
                }
            }
        }
        return true;
    }

    /// The block at `offset` from `slot` that the sweep along `axis` reads, unless it would add under `least`.
    SweepInput operand(int axis, int slot, int offset, double least) {
        if (axis > 0) return operands_[axis - 1][slot + offset * stride(axis)];
        const int index = slot * extent_[0] + reach_[0] + offset;
        const Inputs::Place* place = places_[index];
        if (place == nullptr || !(place->bound * passed(*term_->axes[0], offset) > least)) return {};
        if (fetched_[index].data == nullptr) fetched_[index] = inputs_.fetch(*place);
        return fetched_[index];
    }

    void contract(int axis, int slot) {
        if (uses_[axis][slot] == 0) return;
        const AxisBlocks& blocks = *term_->axes[axis];
        const double least = threshold_ / uses_[axis][slot];
        const int reach = used_reach_[axis];
        std::fill_n(norms_.begin(), reach, 0);
        for (int offset = -reach; offset < reach; ++offset) {
            const SweepInput found = operand(axis, slot, offset, least);
            in_[reach + offset] = found.data != nullptr ? found.data : zeros_;
            norms_[remoteness(offset)] = std::max(norms_[remoteness(offset)], found.norm);
        }
        const auto matters = [&](int shift) {
            return blocks.norms[shift] * std::max(norms_[shift / 2], norms_[std::max(0, shift - 1) / 2]) > least;
        };
        int band = std::min<int>(2 * reach, std::ssize(blocks.norms)) - 1;
        while (band >= 0 && !matters(band)) --band;
        if (band < 0) return;

        const bool last = axis == dimension_ - 1;
        Lanes* out = last ? sum_at(slot) : take_buffer();
        Lanes squares{};
        contraction_kernels().band_sweep({.pencils = plan_->along(axis),
                                          .axis = axis,
                                          .in = &in_[reach],
                                          .blocks = blocks.entries.data(),
                                          .stride = term_->order,
                                          .band = band,
                                          .odd = blocks.odd,
                                          .weight = term_->weight,
                                          .accumulate = last,
                                          .out = out,
                                          .squares = &squares,
                                          .cold = plan_->size_before(0) >= smallest_prefetched});
        if (!last) operands_[axis][slot] = {out, std::sqrt(std::reduce(squares.lane, squares.lane + n_lanes))};
    }

    Lanes* sum_at(int slot) {
        if (sums_[slot]->empty()) *sums_[slot] = inputs_.pool().take_zeros(n_modes(dimension_, order_));
        return sums_[slot]->data();
    }

    Lanes* take_buffer() {
        if (spare_.empty()) return buffers_.emplace_back(inputs_.pool().take(scratch_size(dimension_, order_))).data();
        Lanes* buffer = spare_.back();
        spare_.pop_back();
        return buffer;
    }

    void release(int axis, int row) {
        for (SweepInput& operand : std::span(operands_[axis]).subspan(row * extent_[1], extent_[1])) {
            if (operand.data != nullptr) spare_.push_back(const_cast<Lanes*>(operand.data));
            operand = {};
        }
    }

    int dimension_;
    int order_;
    const Inputs& inputs_;
    double threshold_;
    const Lanes* zeros_ = zeros(dimension_, order_);

    Index first_input_{};
    std::array<int, 3> reach_{};
    std::array<int, 3> extent_{1, 1, 1};
    std::vector<int> target_slots_;
    std::vector<Block*> sums_;                  ///< For each slot; null unless it is a target.
    std::vector<const Inputs::Place*> places_;  ///< For each slot, along x.
    std::vector<SweepInput> fetched_;           ///< Likewise.
    double strongest_ = 0;
    double strongest_near_ = 0;

    const TermBlocks* term_ = nullptr;
    const PencilPlan* plan_ = nullptr;
    std::array<int, 3> used_reach_{};
    std::array<std::vector<double>, 3> uses_;
    std::array<std::vector<SweepInput>, 2> operands_;  ///< After the sweeps along x and along y.
    std::vector<Block> buffers_;
    std::vector<Lanes*> spare_;

    // For one contraction at a time.
    std::array<const Lanes*, 2 * farthest_reach> in_{};
    std::array<double, farthest_reach> norms_{};  ///< The larger of the two inputs at each remoteness.
};

}  // namespace

std::size_t scratch_size(int dimension, int order) {
    return pencil_plan(MapKind::modes_to_modes, dimension, order).largest_size();
}

void sweep_tile(const SpaceData& space, const Inputs& inputs, const ScaleTerms& terms, std::span<const Target> targets,
                const Index& reach, const Thresholds& thresholds) {
    TileSweep sweep(space, inputs, targets, reach, thresholds.skip);
    if (sweep.strongest_input() == 0) return;
    for (const TermBlocks& term : terms.within(thresholds.rule / sweep.strongest_input())) sweep.apply(term);
}

}  // namespace greenleaf::detail
