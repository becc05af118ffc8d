#pragma once

#include <vector>

#include "calibration/problem.hpp"

namespace greenleaf::internal::testing {

struct TrueError {
    double relative = 0;            ///< In the problem's norm. NaN if any value is.
    std::vector<double> at_points;  ///< Errors over their own estimates, at features and at random points.
};

/// By quadrature on the results' leaves, cut finer around the problem's features.
TrueError true_error_of(const Problem& problem, const std::vector<Field>& results);

}  // namespace greenleaf::internal::testing
