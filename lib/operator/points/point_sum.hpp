#pragma once

#include <array>
#include <span>
#include <vector>

#include "function/sources/point_charges.hpp"
#include "kernel/operator_form.hpp"
#include "tasks/context.hpp"

// The sum of a kernel over point charges, by the dual-space multilevel method of Jiang and Greengard. The terms that a
// leaf's polynomials resolve see its points as their projection, and are swept over the tree like any source. The
// narrower terms add up to a kernel of short range, which is summed over the pairs of points within that range.

namespace greenleaf::internal::operators {

/// A number for the values at some points, and one for their gradients.
using ValueAndSlope = std::array<double, 2>;

/// The results at some targets, to which each part of a source adds.
struct AtPoints {
    AtPoints(int n_outputs, std::size_t n_targets, bool with_slopes, Context& context)
        : squared_errors(LargeArray<ValueAndSlope>::zeros(n_targets, context)) {
        for (int output = 0; output < n_outputs; ++output) {
            values.push_back(LargeArray<double>::zeros(n_targets, context));
            if (with_slopes) slopes.push_back(LargeArray<Vector>::zeros(n_targets, context));
        }
    }

    std::vector<LargeArray<double>> values;  ///< For each output, one for each target.
    std::vector<LargeArray<Vector>> slopes;
    LargeArray<ValueAndSlope> squared_errors;  ///< The estimates, for all outputs together.
    ValueAndSlope terms{};                     ///< The size of what was summed.
};

/// What a sum may err by, in `norm` over the targets. `precision` is about that over the size of the results.
struct PointGoal {
    ValueAndSlope budget;
    double precision;
    Norm norm;
};

/// Adds the operator on the `sources` at the `targets`, both in the user's frame. A target on a point leaves that
/// point's own term out. `form` must have no addends and be made for `geometry`, which must hold all of the points.
void add_point_sum(const OperatorForm& form, const Geometry& geometry, const PointCharges& sources,
                   std::span<const Vector> targets, const PointGoal& goal, AtPoints& results, Context& context);

/// The smallest cube around `box`, or one of the side `least` if that is larger.
Geometry cube_around(int dimension, const Box& box, double least = 0);

}  // namespace greenleaf::internal::operators
