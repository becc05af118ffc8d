#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "operator/plan/shift_matrices.hpp"
#include "operator/sweep/tile_plane.hpp"

namespace greenleaf::internal::operators {

/// One sweep's work for one block. Along x it reads inputs, and along y and z the results of the axis before.
struct Contraction {
    int axis;
    int slot;
    int band;                ///< The largest shift that is applied.
    int order;               ///< Only modes under this degree are read.
    std::uint64_t operands;  ///< Bit `farthest_reach + offset` is set if the block at `offset` is read.
    int target = -1;         ///< Along the last axis, the target to whose sum the result is added.
    int n_readers = 0;       ///< Along the other axes, how many contractions read the result.
    int highest_read = 0;    ///< The highest order of those. The result is padded with zeros up to it.

    [[nodiscard]] bool reads(int offset) const { return ((operands >> (farthest_reach + offset)) & 1U) != 0; }

    /// It reads no offset outside [-reach, reach).
    [[nodiscard]] int reach() const { return 1 + band / 2; }
};

/// All that is done for one term on one tile.
struct ContractionList {
    std::vector<Contraction> contractions;  ///< Each comes soon after those that it reads, which are then in the cache.
    int output_order = 0;                   ///< Only modes under this degree are computed.
};

using Measure = std::function<Measures(Input&)>;

/// Decides which contractions of `term` can add over `threshold` to a target, and with what bands and orders. It calls
/// `measure` for each input that may be read, and adds to `skipped` an estimate of what each target, or output block,
/// loses. That takes the largest loss over a contraction's operands, and not their sum. The targets of a correction are
/// projected on coarser leaves, so they need fewer modes.
ContractionList choose_contractions(const TilePlane& plane, const TermMatrices& term, double threshold,
                                    bool is_correction, const Measure& measure, std::span<double> skipped);

}  // namespace greenleaf::internal::operators
