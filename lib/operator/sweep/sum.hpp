#pragma once

#include "operator/sweep/round.hpp"

namespace greenleaf::internal::operators {

/// The sum of all terms on one target, and bounds on what it lacks.
struct Sum {
    ForEachPrecision<BlockOf> blocks{};  ///< The terms of each precision have a block of their own, empty for zero.
    double unit = 1;                     ///< The block of floats must be multiplied by this.
    double skipped = 0;                  ///< The effect of the terms, contractions and modes that were left out.
    double compressed = 0;               ///< The error of the compressed rule and of single precision.

    /// Moves the floats into the block of doubles.
    void widen() {
        auto& [full, single] = blocks;
        if (single.empty()) return;
        const Conversions& conversions = contraction_kernels().conversions;
        const auto convert = full.empty() ? conversions.from_single : conversions.add_single;
        if (full.empty()) full = Block(single.size());
        convert(full.data(), unit, single.data(), single.size());
        single = {};
    }
};

}  // namespace greenleaf::internal::operators
