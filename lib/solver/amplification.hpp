#pragma once

#include "solver/krylov.hpp"
#include "solver/medium.hpp"

namespace greenleaf::internal::solver {

/// Bounds the error that a residual r of (1 + G V) w = b causes, which is r - (-Δ + μ² + V)⁻¹ V r.
///
/// By the maximum principle that inverse has a positive kernel, so the last term is at most x max |r|, where x is the
/// inverse applied to |V|. Unlike an iteration's Ritz values, x includes the slow modes that the source hardly excites.
struct Amplification {
    Field shape;               ///< x / s, with a margin for its own error.
    double concentration = 0;  ///< A bound on the mean of |r| weighted by |V|, if r has a unit root mean square.
    double peak = 0;           ///< The largest value of `shape`.

    /// The factor on a size of `shape` for a residual that has a unit size in `norm`.
    [[nodiscard]] double per_residual(Norm norm) const { return norm == Norm::l2 ? concentration : 1; }
};

/// The V of `krylov` must be the medium's. Its subspace holds the slow modes afterwards, which speeds later solves up.
Amplification amplification_of(const Medium& medium, const Green& green, Krylov& krylov, Context& context);

}  // namespace greenleaf::internal::solver
