#pragma once

#include <cmath>
#include <functional>
#include <span>

#include "function/field.hpp"
#include "tasks/context.hpp"

namespace greenleaf::internal::solver {

// Work on the Gauss nodes of trees as they are, with no refinement and no pruning.

/// Gets each function's values on one family, and puts the result's in the place of the first's.
using NodalChange = std::function<void(std::span<const std::span<double>>)>;

/// A function of `fields`, which have one order, on the union of their trees and in the first one's space.
Field at_nodes(std::span<const Field> fields, const NodalChange& change, Context& context);
Field at_nodes(const Field& field, const std::function<double(double)>& change, Context& context);
Field product_at_nodes(const Field& first, const Field& second, Context& context);

/// Where entry `n` of a cube of values lies.
Vector node_in(const Box& box, int dimension, int order, std::size_t n);

/// The least and the largest value at the leaves' nodes, and about where they are.
struct Extremes {
    double least = HUGE_VAL;
    double most = -HUGE_VAL;
    Vector least_at{};
    Vector most_at{};

    [[nodiscard]] double farthest() const { return std::max(most, -least); }
    [[nodiscard]] const Vector& farthest_at() const { return most > -least ? most_at : least_at; }
};

Extremes extremes_of(const Field& field);

/// The size of `field` in `norm`, per unit of volume.
double size_in(Norm norm, const Field& field);

Field sum_of_two(const Field& first, const Field& second, Context& context);
Field difference_of(const Field& first, const Field& second, Context& context);
Field less_its_mean(const Field& field, Context& context);
std::vector<Field> derivatives_of(const Field& field, Context& context);
Field steepest_derivative(const Field& field, Norm norm, Context& context);

/// `space` with another norm, and other tolerances as `with_tolerances` takes them.
SpacePtr space_for(SpaceData space, Norm norm, double tolerance, double allowed);

inline double mean_of_product(const Field& first, const Field& second) {
    return dot(first, second) / first.space->geometry.volume();
}

/// A close bound on the mean of the absolute value.
double mean_size(const Field& field);

}  // namespace greenleaf::internal::solver
