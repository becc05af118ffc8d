#pragma once

#include <span>
#include <vector>

#include "function/sources/source.hpp"
#include "tasks/context.hpp"

namespace greenleaf::internal::function {

/// All of these throw `InputError` for a point outside the box.
BoxRef leaf_at(const Field& field, const Vector& point);
double evaluate(const Field& field, const Vector& point);

/// Points that form a grid are recognised.
std::vector<double> evaluate(const Field& field, std::span<const Vector> points, Context& context);

/// This is far faster than evaluating point by point. Each axis's coordinates must ascend.
std::vector<double> evaluate_on_grid(const Field& field, const Grid& grid, Context& context);

/// Evaluates the polynomial in every lane of `block`, each at a point of its own.
LaneValues evaluate_lanes(const SpaceData& space, const Key& family, std::span<const Lanes> block,
                          const std::array<Vector, n_lanes>& points);

}  // namespace greenleaf::internal::function
