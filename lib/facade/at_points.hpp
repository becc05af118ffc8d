#pragma once

#include <optional>
#include <span>
#include <vector>

#include "facade/call.hpp"
#include "facade/sources.hpp"
#include "kernel/kernel_spec.hpp"

namespace greenleaf::internal::facade {

/// What an operator gives at some points. The arrays have the components running faster than the points, and the axes
/// faster still.
struct ValuesAtPoints {
    int n_components = 1;
    std::vector<double> values;
    std::vector<double> gradients;
    std::vector<double> errors;  ///< The estimated absolute error at each point, of all components together.
    std::vector<double> gradient_errors;
    double error_estimate = 0;  ///< The larger of the values' and the gradients' relative errors.
    bool mean_removed = false;
    Warnings warnings;
};

/// The domain in which `sources` are applied if the user gives none: their own, or a free box around them.
Geometry domain_for_points(std::span<const RecipePtr> sources, std::span<const Vector> targets, double tolerance,
                           Context& context);

/// The places of all point charges in `sources`, in their order. Components with the same places count once.
std::vector<Vector> places_of_points(std::span<const RecipePtr> sources);

/// `sources` has one entry, or one for each component. The norm of `accuracy` is taken over the targets.
ValuesAtPoints apply_at(const KernelSpec& kernel, std::span<const RecipePtr> sources, std::span<const Vector> targets,
                        const std::optional<Geometry>& domain, Accuracy accuracy, bool with_gradient, const Call& call);

}  // namespace greenleaf::internal::facade
