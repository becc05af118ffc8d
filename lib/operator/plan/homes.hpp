#pragma once

#include <vector>

#include "kernel/operator_form.hpp"
#include "tree/cost_model.hpp"

namespace greenleaf::internal::operators {

/// The normal density's peak, 1 / sqrt(2 pi), rounded up.
inline constexpr double normal_peak = 0.4;

/// Beyond this many standard deviations, a Gaussian is under the rounding error of its peak.
inline constexpr double gaussian_support = 9;

/// The fraction of a plane wave, with `phase` radians across a box, that `order` polynomials miss.
double leak(double phase, int order);

/// A bound on the operator norm of a term of unit weight. It is under 1 if the term spreads beyond open walls, or over
/// images with other phases.
double dilution(const Geometry& geometry, double width);

/// A bound on what `order` polynomials on `level` miss of `term`, differentiated `n_derivatives` times.
double unresolved(const Term& term, int n_derivatives, const Geometry& geometry, int level, int order);

/// A term with its home level and the order that resolves it there. The order is 0 if the term is negligible.
struct PlacedTerm {
    Term term;
    int home;
    int order;
};

struct Placement {
    std::vector<PlacedTerm> terms;
    double error = 0;  ///< What the polynomials miss of all terms together.
    double bound = 0;  ///< The sum of all terms' effects, to which rounding errors are proportional.
};

/// Gives each term the coarsest level on which its error is at most `budget`. `sizes` are the sizes of the source's
/// projection on each level, and `smooth_size` is the norm of its lowest modes on the whole domain. A term that meets
/// the budget adds the fraction `attained` of its bound to the error.
Placement place_terms(const Mixture& terms, int n_derivatives, const Geometry& geometry, int order,
                      const PerLevel& sizes, double smooth_size, double budget, double attained = 1);

}  // namespace greenleaf::internal::operators
