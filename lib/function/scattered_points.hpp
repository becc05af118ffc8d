#pragma once

#include <span>
#include <vector>

#include "function/field.hpp"
#include "tasks/context.hpp"

namespace greenleaf::internal::function {

/// The value of the polynomial of `leaf` at `point`, with the same bits as the next function gives.
double value_in_leaf(const SpaceData& space, const BoxRef& leaf, const Vector& point);

/// Evaluates `field` at points in any order, which it sorts by leaf. Unless `slopes` is empty, it gets the derivatives
/// of the leaves' polynomials along the box's axes. Throws `InputError` for the first point that is outside the box.
void evaluate_scattered(const Field& field, std::span<const Vector> points, std::span<double> values,
                        std::span<Vector> slopes, Context& context);

/// Writes the indices `chosen` to `sorted`, by the lane of `family` that holds their points. Returns each lane's part.
std::array<std::span<std::uint32_t>, n_lanes> sorted_by_lane(const Geometry& geometry, const Key& family,
                                                             const Vector* points,
                                                             std::span<const std::uint32_t> chosen,
                                                             std::span<std::uint32_t> sorted);

/// Adds to each box of `family` the projection of the point charges that are `chosen` for its lane.
void add_moments(const SpaceData& space, Family& family,
                 const std::array<std::span<const std::uint32_t>, n_lanes>& chosen, const Vector* points,
                 const double* charges);

/// Where the upper half of a family begins; infinity on an axis that it does not split.
Vector middle_of(const Geometry& geometry, const Key& family);

/// The lane of the box that holds `point`, in the family with that `middle`.
inline int lane_holding(const Vector& point, const Vector& middle) {
    return (point[0] >= middle[0] ? 1 : 0) | (point[1] >= middle[1] ? 2 : 0) | (point[2] >= middle[2] ? 4 : 0);
}

void require_inside(const Geometry& geometry, const Vector& point);

}  // namespace greenleaf::internal::function
