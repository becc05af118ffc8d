#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <span>
#include <vector>

#include "function/field.hpp"
#include "tasks/context.hpp"

// Arithmetic on trees as they are, with no refinement and no pruning. Sizes are per unit of volume.

namespace greenleaf::internal::solver {

/// Gets each function's values on one family, and overwrites the first ones with those of the results.
using NodalChange = std::function<void(std::span<const std::span<double>>)>;

/// Functions of `fields` by the Gauss rule on the leaves of `shape`, where finer fields count by their projections.
/// They must have one order. `change` gets room for at least `n_results` functions.
std::vector<Field> at_nodes(const Family& shape, std::span<const Field> fields, std::size_t n_results,
                            const NodalChange& change, Context& context);
Field product_at_nodes(const Family& shape, const Field& first, const Field& second, Context& context);

/// The same for one result, on the union of the fields' trees.
Field at_nodes(std::span<const Field> fields, const NodalChange& change, Context& context);
Field product_at_nodes(const Field& first, const Field& second, Context& context);

/// The same for a `change` of each value of one field.
template <class Change>
Field at_nodes(const Field& field, const Change& change, Context& context) {
    const auto change_all = [&](auto values) { std::ranges::transform(values[0], values[0].begin(), change); };
    return at_nodes(std::span(&field, 1), NodalChange(change_all), context);
}

/// The coefficients of a family on `level` that has these `values` at its Gauss nodes.
Block modes_of(const SpaceData& space, int level, const Block& values);

/// The place of entry `n` in a box's cube of values.
Vector node_in(const Box& box, int dimension, int order, std::size_t n);

/// The least and the largest value at the leaves' nodes, and where they are.
struct Extremes {
    double least = HUGE_VAL;
    double most = -HUGE_VAL;
    Vector least_at{};
    Vector most_at{};

    [[nodiscard]] double farthest() const { return std::max(most, -least); }
    [[nodiscard]] const Vector& farthest_at() const { return most > -least ? most_at : least_at; }
};

Extremes extremes_of(const Field& field);

/// Returns `first` + `factor` times `second`.
Field plus(const Field& first, double factor, const Field& second, Context& context);
Field times(double factor, const Field& field, Context& context);
Field less_its_mean(const Field& field, Context& context);

/// The derivatives along the user's x, y and z.
std::vector<Field> derivatives_of(const Field& field, Context& context);

/// The size of the largest of them.
double steepest_slope(const Field& field, Norm norm, Context& context);

/// `space` with another norm, and with other tolerances as `with_tolerances` takes them.
SpacePtr space_for(SpaceData space, Norm norm, double tolerance, double allowed);

double size_in(Norm norm, const Field& field);

/// A close upper bound on the mean of the absolute value.
double mean_size(const Field& field);

inline double mean_of_product(const Field& first, const Field& second) {
    return dot(first, second) / first.space->geometry.volume();
}

}  // namespace greenleaf::internal::solver
