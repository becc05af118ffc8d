#pragma once

#include <functional>
#include <optional>
#include <span>

#include "function/error/ledger.hpp"
#include "function/sources/prepared.hpp"
#include "kernel/kernel_spec.hpp"
#include "operator/points/point_sum.hpp"

namespace greenleaf::internal::operators {

/// An operator on point charges and a density together, which is wanted only at some targets.
struct PointProblem {
    KernelSpec kernel;
    Geometry domain;  ///< The density ends at its walls. Beyond a free one there may be points and targets.
    Accuracy accuracy;
    int n_components = 1;
    std::vector<PointCharges> points{};
    std::function<std::vector<Prepared>(const SpacePtr&)> density{};  ///< Empty if there is none.
    std::span<const Vector> targets{};
    bool with_gradient = false;
};

struct PointOutcome {
    AtPoints results;
    ValueAndSlope sizes{};   ///< The norms of the results over the targets.
    ValueAndSlope errors{};  ///< The same for their estimated errors.
    bool mean_removed = false;
    Warnings warnings{};
};

/// The values, and the gradients too, meet the tolerance in their norm over the targets. Throws `InputError` for a
/// point beyond a wall that is not free.
PointOutcome apply_at_points(const PointProblem& problem, Context& context);

}  // namespace greenleaf::internal::operators
