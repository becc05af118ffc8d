#pragma once

#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "function/field.hpp"

namespace greenleaf::internal::facade {

/// Relative to the function's norm, in that of its space.
struct ErrorEstimate {
    double total = 0;
    std::vector<std::pair<std::string, double>> parts;  ///< The standard ones, and then any others.
};

/// Of a function, or of a vector field as a whole. Nothing if a component has none, as a derivative does.
std::optional<ErrorEstimate> error_estimate(std::span<const Field> components);

/// The estimated absolute error of the value at `point`.
std::optional<double> error_at(const Field& field, const Vector& point);

}  // namespace greenleaf::internal::facade
