#pragma once

#include <optional>

#include "function/refinement/adaptive_tree.hpp"
#include "function/singular_places.hpp"

namespace greenleaf::internal::function {

/// What it would take to resolve a curve, a surface or a region along which a tree is growing.
struct Forecast {
    double bytes;
    Singularity place;  ///< Its first point is typical of the error.
};

/// Follows a few typical `leaves` of `tree` down, splitting only the worst box of each level. That shows how fast the
/// error falls there and how many boxes share it, at the price of a few families. Once most of the paths predict more
/// memory than is allowed, it returns the forecast that completed the majority. A singular point
/// is followed to the depth limit at once.
std::optional<Forecast> forecast_excess(AdaptiveTree& tree, const CostModel& cost_model,
                                        const std::vector<LeafCost>& leaves, double allowed);

/// The points at which `leaves` have been split down to the depth limit, or nearly, without converging.
Singularity points_at_depth_limit(const SpaceData& space, const std::vector<LeafCost>& leaves, double allowed);

}  // namespace greenleaf::internal::function
