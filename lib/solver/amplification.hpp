#pragma once

#include "solver/krylov.hpp"
#include "solver/medium.hpp"

namespace greenleaf::internal::solver {

/// How far a residual r of (1 + G V) w = b can be from the error that it causes, which is r - (-Δ + μ² + V)⁻¹ V r.
///
/// By the maximum principle that inverse has a positive kernel, so the last term is at most x max |r|, where x is its
/// answer to |V|. Unlike the Ritz values of an iteration, x knows of the slow modes that the source hardly excites.
struct Amplification {
    Field shape;               ///< x / s, with a margin for its own error.
    double concentration = 0;  ///< How many times its root mean square r can be, on average over V.
    double peak = 0;           ///< Of `shape`.

    /// The size of `shape`, or of one derived from it, for a unit of r. Both are in `norm`.
    [[nodiscard]] double of(const Field& field, Norm norm) const {
        return (norm == Norm::l2 ? concentration : 1) * size_in(norm, field);
    }
};

/// Leaves the slow modes in `krylov`, whose V must be the medium's. Each round gains `gain`.
Amplification amplification_of(const Medium& medium, const Green& green, Krylov& krylov, double gain, Context& context);

}  // namespace greenleaf::internal::solver
