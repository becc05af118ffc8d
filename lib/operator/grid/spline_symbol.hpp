#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include "kernel/operator_form.hpp"
#include "tasks/context.hpp"

namespace greenleaf::internal::operators {

/// One axis of an array of samples, which is extended so that it repeats: by zeros between free walls, and by its
/// mirror image between Dirichlet or Neumann walls.
struct GridAxis {
    std::size_t count = 1;
    std::size_t period = 1;
    Boundary walls = Boundary::periodic;
    Vector step{};  ///< In units of the box's longest side. It is zero on an axis that the space lacks.

    /// The waves from the constant to the Nyquist frequency. Each other one is the opposite of one of those.
    [[nodiscard]] std::size_t n_waves() const { return period / 2 + 1; }
};

/// In the order of an array's indices, so the last runs fastest.
using GridAxes = std::array<GridAxis, 3>;

/// What an operator makes of the spline through each discrete wave of a grid. The tables have a row for each wave of
/// the first two axes, with the `n_waves` of the last.
struct SplineSymbol {
    std::vector<double> values;    ///< The factor from the samples to the result's values at the same points.
    std::vector<double> energies;  ///< The mean of the spline times its result, for samples of unit mean square.
    bool is_even = false;          ///< The first two axes have rows only for their `n_waves`.
    double largest_response = 0;   ///< No value of the result exceeds this times the root of the samples' squares.
    double relative_error = 0;     ///< That of each entry, beside the one that the precision allows.
};

/// For perpendicular steps, along which each Gaussian of the kernel is a product of three tables.
SplineSymbol separable_symbol(const OperatorForm& form, const Geometry& geometry, const GridAxes& axes,
                              double precision, Context& context);

/// For periodic axes at any angles, and a `form` that has a `mu`.
SplineSymbol skewed_symbol(const OperatorForm& form, const Geometry& geometry, const GridAxes& axes, double precision,
                           Context& context);

}  // namespace greenleaf::internal::operators
