#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "function/sources/callable_source.hpp"

// Other languages keep points in an array with a row of `dimension` coordinates for each.

namespace greenleaf::internal::facade {

std::vector<Vector> points_in_rows(std::span<const double> rows, int dimension);

/// The same without a copy in 3D. In fewer dimensions the points lie in `copy`.
std::span<const Vector> as_points(std::span<const double> rows, int dimension, std::vector<Vector>& copy);

/// The user's code in C. A return value other than 0 stops the call.
using RowCallback = int (*)(std::size_t n_points, const double* points, double* values, void* user);

BatchCallable batch_on_rows(RowCallback callback, void* user, int dimension);

}  // namespace greenleaf::internal::facade
