#pragma once

#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "function/field.hpp"

namespace greenleaf::internal::facade {

struct ErrorEstimate {
    double total = 0;
    std::vector<std::pair<std::string, double>> parts;  ///< The standard parts come first, and then any others.
};

/// The errors in `ledger`, each divided by `size`.
ErrorEstimate estimate_from(const Ledger& ledger, double size);

/// The relative error of a function, or of a vector field as a whole, in the norm of its space. There is none if some
/// component lacks an estimate, as a derivative does.
std::optional<ErrorEstimate> error_estimate(std::span<const Field> components);

/// The estimated absolute error of the value at `point`.
std::optional<double> error_at(const Field& field, const Vector& point);

}  // namespace greenleaf::internal::facade
