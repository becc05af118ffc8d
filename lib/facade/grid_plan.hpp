#pragma once

#include <span>
#include <vector>

#include "facade/deferred_field.hpp"
#include "facade/operators.hpp"
#include "operator/grid/grid_convolution.hpp"

namespace greenleaf::internal::facade {

/// Which axis of an array runs fastest: the last, as in C, or the first, as in Fortran.
enum class ArrayOrder { c, fortran };

/// Throws `InputError` unless a grid of `counts` can span the box and an array can hold it.
void check_grid(const Geometry& geometry, const Counts& counts);

/// `from_samples` for an array in either order.
RecipePtr from_array(int dimension, std::span<const double> values, const Counts& counts, ArrayOrder order);

/// An operator, and a grid that spans its box as samples do. It never changes.
struct GridPlan {
    OperatorPtr convolution;
    Counts counts;
    ArrayOrder order;
    std::shared_ptr<const GridConvolution> by_transforms;  ///< Null if the operator or the grid rules those out.
};

GridPlan make_grid_plan(OperatorPtr convolution, const Counts& counts, ArrayOrder order);

struct GridOutcome {
    DeferredField potential;
    double energy = 0;  ///< Half of the integral of the density times the potential.
};

/// `potential` may be `density` itself, and is written only on success.
GridOutcome apply_on_grid(const GridPlan& plan, std::span<const double> density, std::span<double> potential,
                          const Call& call);

}  // namespace greenleaf::internal::facade
