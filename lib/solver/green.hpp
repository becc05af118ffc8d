#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "operator/drive/convolution.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::solver {

/// No tolerance is tighter than this, since the results would only show rounding errors.
inline constexpr double finest_tolerance = tuning::negligible * tuning::noise_floor;

/// One application of a Green's function. Sizes and errors are per unit of volume.
struct Applied {
    Field source;  ///< It is resolved only as far as the result needs.
    Field result;  ///< It has no accounting, which sums would spend time on.
    double size = 0;
    double error = 0;
    double rounding = 0;      ///< The part of `error` that no tighter tolerance would lower.
    double source_error = 0;  ///< The part of `error` that comes from the source's leaves.
    bool mean_removed = false;

    /// About the least error that a similar application can be asked for.
    [[nodiscard]] double least_error() const { return std::max(rounding / tuning::minor, finest_tolerance * size); }
};

/// The operator G = (-Δ + μ²)⁻¹, to an error that each call names. All results belong to one space.
class Green {
public:
    Green(SpacePtr space, double mu, Context& context) : space_(std::move(space)), mu_(mu), context_(context) {}

    /// Applies it to the relative error `tolerance` in L2.
    [[nodiscard]] Applied roughly(const Source& source, double tolerance = tuning::iteration::pilot_tolerance) const;

    /// Applies it to the error `allowed` in `norm`, or to rounding. `size` is about that of the result or of its terms.
    [[nodiscard]] Applied operator()(const Source& source, Norm norm, double allowed, double size) const;

    /// The same for the result's derivatives, which have their accountings in the space's norm.
    [[nodiscard]] std::vector<Field> gradient(const Source& source, double allowed, double size) const;

    [[nodiscard]] int n_applications() const { return n_applications_; }

private:
    [[nodiscard]] Convolution within(Norm norm, double tolerance, double allowed) const;
    [[nodiscard]] Applied apply(const Convolution& convolution, const Source& source) const;

    SpacePtr space_;
    double mu_;
    Context& context_;
    mutable int n_applications_ = 0;
};

}  // namespace greenleaf::internal::solver
