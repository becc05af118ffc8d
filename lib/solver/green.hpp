#pragma once

#include <algorithm>
#include <vector>

#include "operator/drive/convolution.hpp"

namespace greenleaf::internal::solver {

/// The relative error of the applications that only show a source's shape and size.
inline constexpr double first_tolerance = 3e-3;

/// One application of a Green's function. Sizes and errors are per unit of volume.
struct Applied {
    Field source;  ///< As far as the operator sees it.
    Field result;  ///< Without an accounting, which sums would spend time on.
    double size = 0;
    double error = 0;
    double rounding = 0;      ///< The part of `error` that no tighter tolerance would lower.
    double source_error = 0;  ///< The part that comes of the source.
    bool mean_removed = false;

    /// About the least error that a like application can be asked for.
    [[nodiscard]] double least_error() const { return std::max(3 * rounding, 1e-14 * size); }
};

/// (-Δ + μ²)⁻¹, to an error that each call names. All functions belong to one space.
class Green {
public:
    /// Each application adds one to `count`.
    Green(SpacePtr space, double mu, int& count, Context& context);

    /// To the relative error `tolerance` in L2.
    [[nodiscard]] Applied roughly(const Source& source, double tolerance) const;

    /// To the error `allowed` in `norm`, or to rounding. `size` is about that of the result or of its terms.
    [[nodiscard]] Applied operator()(const Source& source, Norm norm, double allowed, double size) const;

    /// The result's derivatives, likewise, in the space's norm and with their accountings.
    [[nodiscard]] std::vector<Field> gradient(const Source& source, double allowed, double size) const;

private:
    [[nodiscard]] Convolution within(Norm norm, double tolerance, double allowed) const;
    [[nodiscard]] Applied apply(const Convolution& convolution, const Source& source) const;

    SpacePtr space_;
    double mu_;
    int& count_;
    Context& context_;
};

}  // namespace greenleaf::internal::solver
