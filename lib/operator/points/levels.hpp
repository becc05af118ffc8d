#pragma once

#include <span>

#include "operator/plan/homes.hpp"
#include "operator/points/pair_kernel.hpp"
#include "operator/points/point_sum.hpp"
#include "operator/points/point_tree.hpp"

// What the errors of a sum over points are, and so on which level each term belongs. Errors are for a unit charge near
// the target, and widths are in the user's units.

namespace greenleaf::internal::operators {

struct PointErrors {
    const SpaceData& space;
    int n_derivatives;

    [[nodiscard]] double side(int level) const { return space.geometry.widest(level) * space.geometry.length(); }

    /// About the largest value of the sum of `terms`, within the distance `reach`.
    [[nodiscard]] ValueAndSlope size_of(std::span<const Term> terms, double reach) const;

    /// What `order` polynomials on `level` miss of `term`, at both ends.
    [[nodiscard]] ValueAndSlope of_projection(const Term& term, int level, int order) const;

    /// What is left of `terms` beyond the distance `reach`.
    [[nodiscard]] ValueAndSlope beyond(std::span<const Term> terms, double reach) const;

    /// How many of the first `terms` are at home on `level`, if their errors together may be `allowed`.
    [[nodiscard]] std::size_t n_resolved(std::span<const Term> terms, int level, const ValueAndSlope& allowed) const;

    /// The distance beyond which `terms` are under `allowed`.
    [[nodiscard]] double reach_of(std::span<const Term> terms, const ValueAndSlope& allowed) const;
};

inline bool is_within(const ValueAndSlope& errors, const ValueAndSlope& allowed) {
    return errors[0] <= allowed[0] && errors[1] <= allowed[1];
}

inline ValueAndSlope scaled(const ValueAndSlope& pair, double factor) {
    return {factor * pair[0], factor * pair[1]};
}

/// The one charge that would make as large errors as those in `box`. Its moments show how far they act together.
double effective_charge(const PointBox& box, std::span<const Field> moments);

/// The fastest order for sums to this relative precision.
int order_for_points(double precision);

}  // namespace greenleaf::internal::operators
