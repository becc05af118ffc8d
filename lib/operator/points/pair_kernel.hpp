#pragma once

#include <array>
#include <span>
#include <vector>

#include "kernel/operator_form.hpp"
#include "simd/contraction.hpp"

// The kernel between two points. Here the widths of terms are in the user's units.

namespace greenleaf::internal::operators {

using RadialFunctions = std::array<double, NearPairs::n_functions>;

/// (1/r d/dr)^n of the sum of `terms`, where r² is `square`.
RadialFunctions radial_functions(std::span<const Term> terms, int dimension, double square);

/// The terms of the form's kernel, by falling width and without any multiple of the identity.
Mixture pair_terms(const OperatorForm& form, const Geometry& geometry, double precision);

/// The polynomials that a sum over pairs subtracts within its cutoff, as `NearPairs` takes them.
struct SmoothPart {
    double cutoff = HUGE_VAL;
    std::vector<double> coefficients{};
};

/// The kernel of free space as it is, from a formula or a table.
class PairKernel {
public:
    /// It holds over the diagonal of `geometry`, to the relative `precision`. Sources nearer than `least` are left out.
    PairKernel(const OperatorForm& form, const Geometry& geometry, double least, double precision, bool with_slopes);

    /// Whether it is 1/r, whose pairs are several times cheaper than a table's.
    static bool has_formula(const OperatorForm& form, int dimension);

    /// All but the points, the ranges and the results.
    [[nodiscard]] NearPairs pairs_less(const SmoothPart& smooth) const;

    /// The size of the kernel's derivatives in the couplings at `distance`, and with `slope` of their gradients.
    [[nodiscard]] double size_at(double distance, bool slope) const;

    /// Between walls the kernel's `terms` lack the widest of free space. Finds that difference, which all smooth parts
    /// must then include.
    void compare_with(const Mixture& terms);

    /// The part within `reach` that the `wide` terms have added to a sum already, to the absolute errors `allowed`.
    [[nodiscard]] SmoothPart smooth_part(std::span<const Term> wide, double reach,
                                         const RadialFunctions& allowed) const;

private:
    [[nodiscard]] RadialFunctions exactly(double square) const;
    void tabulate(double precision);

    int dimension_;
    double length_;
    int n_derivatives_;
    Mixture terms_;  ///< Empty for 1/r.
    std::vector<NearPairs::Part> parts_;
    std::vector<double> table_;
    std::vector<double> lacking_;  ///< The polynomials of that difference, over the geometry's length.
    NearPairs pairs_{};
};

}  // namespace greenleaf::internal::operators
