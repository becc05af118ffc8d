#pragma once

#include <functional>
#include <span>
#include <utility>
#include <vector>

#include "facade/call.hpp"
#include "function/field.hpp"

namespace greenleaf::internal::facade {

// A function is a `Field`, and a vector field has one for each axis. Results have their arguments' warnings.

/// The space of `fields`. Throws `InputError` unless there are some and they share it.
const SpacePtr& common_space(std::span<const Field> fields);

Field constant(const SpacePtr& space, double value);

double evaluate(const Field& field, const Vector& point);
std::vector<double> evaluate(const Field& field, std::span<const Vector> points, const Call& call);

/// The same for points that are rows of as many coordinates as the space has axes.
std::vector<double> evaluate(const Field& field, std::span<const double> rows, const Call& call);

/// The values, and the gradients in rows like those of the points.
std::pair<std::vector<double>, std::vector<double>> values_and_gradients(const Field& field,
                                                                         std::span<const double> rows,
                                                                         const Call& call);

double integral(const Field& field);
double dot(const Field& first, const Field& second);
double norm(const Field& field, Norm kind = Norm::l2);

/// The norm of a vector field, which is the root of its components' squared norms, or for `max` the largest.
double norm(std::span<const Field> components, Norm kind);

Field linear_combination(std::span<const double> factors, std::span<const Field> fields, const Call& call);
Field multiply(const Field& first, const Field& second, const Call& call);

/// `change` gets all of the first function's values, then the second's and so on, and overwrites the first's.
Field map(std::span<const Field> fields, const std::function<void(std::span<double>)>& change, const Call& call);

/// `change` gets the values likewise, and writes all of the first result's, then the second's and so on.
using ChangeToSeveral = std::function<void(std::span<const double> arguments, std::span<double> results)>;
std::vector<Field> map_to_several(std::span<const Field> fields, std::size_t n_results, const ChangeToSeveral& change,
                                  const Call& call);

Field divide(const Field& dividend, const Field& divisor, const Call& call);
Field truncate(const Field& field, double tolerance, const Call& call);

Field limit_depth(const Field& field, int max_depth, const Call& call);
Field derivative(const Field& field, int axis, const Call& call);
std::vector<Field> gradient(const Field& field, const Call& call);
Field divergence(std::span<const Field> components, const Call& call);

/// The mean over the planes across an axis, or a vector of the cell, as a function of the height.
Field plane_average(const Field& field, int axis, const Call& call);

}  // namespace greenleaf::internal::facade
