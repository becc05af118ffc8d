#include "nsform/sweeps.hpp"

#include <algorithm>
#include <cmath>

#include "basis/legendre.hpp"
#include "basis/modes.hpp"
#include "basis/pencils.hpp"

namespace greenleaf::detail {
long n_sweeps[8];
namespace {

constexpr int farthest_reach = 31;

/// A block as the next sweep sees it. Null stands for zero.
struct Operand {
    const Lanes* data = nullptr;
    double norm = 0;
};

const Lanes* zeros(int dimension, int order) {
    static const std::array<std::array<Lazy<Block>, max_order + 1>, 3> blocks;
    return blocks[dimension - 1][order]
        .get([&] { return Block::zeros(pencil_plan(MapKind::modes_to_modes, dimension, order).largest_size()); })
        .data();
}

/// The most that a sweep passes on from the family `offset` places away.
double passed(const AxisBlocks& blocks, int offset) {
    if (offset == 0) return blocks.whole;
    const std::size_t shift = 2 * std::abs(offset) - 1;
    return shift < blocks.norms.size() ? blocks.norms[shift] : 0;
}

/// The cells are the tile's plane of y and z with its halo, y running fastest.
class TileSweep {
public:
    TileSweep(const SpaceData& space, const Inputs& inputs, std::span<const Target> targets, const Index& reach,
              double threshold)
        : dimension_(space.geometry.dimension()), order_(space.accuracy.order), inputs_(inputs), threshold_(threshold) {
        Index upper = lower_ = targets.front().at;
        for (int axis = 0; axis < 3; ++axis) {
            for (const Target& target : targets) {
                lower_[axis] = std::min(lower_[axis], target.at[axis]);
                upper[axis] = std::max(upper[axis], target.at[axis]);
            }
            reach_[axis] = static_cast<int>(std::min<std::int64_t>(reach[axis], farthest_reach));
            lower_[axis] -= reach_[axis];
            extent_[axis] = static_cast<int>(upper[axis] - lower_[axis]) + reach_[axis] + 1;
        }
        const int n_cells = extent_[1] * extent_[2];
        sums_.resize(n_cells);
        for (const Target& target : targets) {
            const int cell = static_cast<int>((target.at[2] - lower_[2]) * extent_[1] + target.at[1] - lower_[1]);
            sums_[cell] = target.sum;
            cells_.push_back(cell);
        }
        locate_inputs();
        for (auto& operands : operands_) operands.resize(n_cells);
    }

    /// The largest input, with those beyond the nearest families counted as the weaker for it.
    [[nodiscard]] double strongest_input() const { return strongest_near_; }

    void apply(const TermBlocks& term) {
        term_ = &term;
        plan_ = &pencil_plan(MapKind::modes_to_modes, dimension_, term.order);
        if (!find_uses()) return;
        // A row of z is swept along x and y, and the row that it completes along z.
        const int lag = dimension_ == 3 ? used_reach_[2] : 0;
        for (int z = 0; z < extent_[2] + lag; ++z) {
            for (int axis = 0; axis < dimension_; ++axis) {
                const int row = axis == 2 ? z - lag : z;
                if (row < 0 || row >= extent_[2]) continue;
                for (int y = 0; y < extent_[1]; ++y) contract(axis, row * extent_[1] + y);
                if (axis == 1) release(0, row);
                if (axis == 2 && row >= lag) release(1, row - lag);
            }
        }
        for (int z = std::max(0, extent_[2] - lag); z < extent_[2]; ++z) release(1, z);
    }

private:
    [[nodiscard]] int stride(int axis) const { return axis == 1 ? 1 : extent_[1]; }

    void locate_inputs() {
        std::vector<int> distances(sums_.size(), farthest_reach + 1);
        for (const int cell : cells_) {
            for (int z = -reach_[2]; z <= reach_[2]; ++z) {
                for (int y = -reach_[1]; y <= reach_[1]; ++y) {
                    int& distance = distances[cell + z * extent_[1] + y];
                    distance = std::min(distance, std::max(std::abs(y), std::abs(z)));
                }
            }
        }
        places_.resize(sums_.size() * extent_[0]);
        for (int cell = 0; cell < std::ssize(sums_); ++cell) {
            for (int x = 0; distances[cell] <= farthest_reach && x < extent_[0]; ++x) {
                const Inputs::Place& place = places_[cell * extent_[0] + x] =
                    inputs_.locate({lower_[0] + x, lower_[1] + cell % extent_[1], lower_[2] + cell / extent_[1]});
                strongest_ = std::max(strongest_, place.norm);
                const bool near = distances[cell] <= 1 && std::abs(x - reach_[0]) <= 1;
                strongest_near_ = std::max(strongest_near_, near ? place.norm : 0.1 * place.norm);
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
            while (reach > 0 && whole * passed(blocks, reach) <= threshold_ * blocks.whole) --reach;
            uses_[axis].assign(sums_.size(), 0);
        }
        for (const int cell : cells_) uses_[dimension_ - 1][cell] = std::abs(term_->weight);
        for (int axis = dimension_ - 1; axis > 0; --axis) {
            for (int cell = 0; cell < std::ssize(sums_); ++cell) {
                if (uses_[axis][cell] == 0) continue;
                for (int offset = -used_reach_[axis]; offset <= used_reach_[axis]; ++offset) {
                    double& use = uses_[axis - 1][cell + offset * stride(axis)];
                    use = std::max(use, uses_[axis][cell] * passed(*term_->axes[axis], offset));
                }
            }
        }
        return true;
    }

    /// The block `offset` places from `cell` that the sweep along `axis` reads, unless it is weaker than `least`.
    Operand operand(int axis, int cell, int offset, double least) {
        if (axis > 0) return operands_[axis - 1][cell + offset * stride(axis)];
        Inputs::Place& place = places_[cell * extent_[0] + reach_[0] + offset];
        if (place.data == nullptr && !(place.norm * passed(*term_->axes[0], offset) > least)) return {};
        inputs_.fetch(place);
        return {place.data, place.norm};
    }

    void contract(int axis, int cell) {
        if (uses_[axis][cell] == 0) return;
        const AxisBlocks& blocks = *term_->axes[axis];
        const double least = threshold_ / uses_[axis][cell];
        const int reach = used_reach_[axis];
        std::array<const Lanes*, 2 * farthest_reach + 1> in;  // NOLINT(*-member-init): only the reach is set and read
        std::array<double, farthest_reach + 2> norms;
        std::fill_n(norms.begin(), reach + 2, 0);
        for (int offset = -reach; offset <= reach; ++offset) {
            const Operand found = operand(axis, cell, offset, least);
            in[reach + offset] = found.data != nullptr ? found.data : zeros_;
            norms[std::abs(offset)] = std::max(norms[std::abs(offset)], found.norm);
        }
        std::uint64_t shifts = 0;
        for (int shift = std::min<int>(2 * reach, std::ssize(blocks.norms) - 1); shift >= 0; --shift) {
            if (blocks.norms[shift] * std::max(norms[shift / 2], norms[(shift + 1) / 2]) > least) {
                shifts |= std::uint64_t{1} << shift;
            }
        }
        // Siblings are a shift apart, even when no other family matters.
        std::array<const Lanes*, 3> alone{zeros_, in[0], zeros_};
        if (reach == 0 && blocks.norms.size() > 1 && blocks.norms[1] * norms[0] > least) shifts |= 2U;
        if (shifts == 0) return;

        const bool last = axis == dimension_ - 1;
        Lanes* out = last ? sum_at(cell) : take_buffer();
        contraction_kernels().band_sweep({.pencils = plan_->along(axis),
                                          .axis = axis,
                                          .in = reach == 0 ? &alone[1] : &in[reach],
                                          .blocks = blocks.entries.data(),
                                          .stride = term_->order,
                                          .shifts = (shifts & 2U) != 0 ? shifts | 1U : shifts,
                                          .odd = blocks.odd,
                                          .weight = last ? term_->weight : 1,
                                          .accumulate = last,
                                          .out = out});
        ++n_sweeps[axis]; n_sweeps[3] += __builtin_popcountl(shifts|1);
        if (!last) operands_[axis][cell] = {out, norm_of({out, plan_->size_before(axis + 1)})};
    }

    Lanes* sum_at(int cell) {
        if (sums_[cell]->empty()) *sums_[cell] = Block::zeros(n_modes(dimension_, order_));
        return sums_[cell]->data();
    }

    Lanes* take_buffer() {
        if (spare_.empty()) {
            return buffers_.emplace_back(pencil_plan(MapKind::modes_to_modes, dimension_, order_).largest_size()).data();
        }
        Lanes* buffer = spare_.back();
        spare_.pop_back();
        return buffer;
    }

    void release(int axis, int row) {
        for (Operand& operand : std::span(operands_[axis]).subspan(row * extent_[1], extent_[1])) {
            if (operand.data != nullptr) spare_.push_back(const_cast<Lanes*>(operand.data));
            operand = {};
        }
    }

    int dimension_;
    int order_;
    const Inputs& inputs_;
    double threshold_;
    const Lanes* zeros_ = zeros(dimension_, order_);

    Index lower_{};
    std::array<int, 3> reach_{};
    std::array<int, 3> extent_{};
    std::vector<int> cells_;             ///< Of the targets.
    std::vector<Block*> sums_;           ///< For each cell; null unless it is a target.
    std::vector<Inputs::Place> places_;  ///< For each cell, along x.
    double strongest_ = 0;
    double strongest_near_ = 0;

    const TermBlocks* term_ = nullptr;
    const PencilPlan* plan_ = nullptr;
    std::array<int, 3> used_reach_{};
    std::array<std::vector<double>, 3> uses_;
    std::array<std::vector<Operand>, 2> operands_;  ///< After the sweeps along x and along y.
    std::vector<Block> buffers_;
    std::vector<Lanes*> spare_;
};

}  // namespace

void sweep_tile(const SpaceData& space, const Inputs& inputs, const ScaleTerms& terms, std::span<const Target> targets,
                const Index& reach, const Thresholds& thresholds) {
    TileSweep sweep(space, inputs, targets, reach, thresholds.skip);
    if (sweep.strongest_input() == 0) return;
    for (const TermBlocks& term : terms.within(thresholds.rule / sweep.strongest_input())) sweep.apply(term);
}

}  // namespace greenleaf::detail
