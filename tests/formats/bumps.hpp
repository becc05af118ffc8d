#pragma once

#include <cmath>
#include <vector>

#include "function/refinement/decompose.hpp"
#include "function/sources/gaussian_source.hpp"

namespace greenleaf::internal::formats {

inline Field field_of_bumps(const Geometry& geometry, const std::vector<Bump>& bumps, double tolerance = 1e-6) {
    Context context;
    return decompose(make_space(geometry, {.tolerance = tolerance, .norm = Norm::max}),
                     gaussian_source(geometry, bumps), context);
}

inline double value_of(const Bump& bump, const Vector& x) {
    const double distance = std::hypot(x[0] - bump.at[0], x[1] - bump.at[1], x[2] - bump.at[2]);
    return bump.amplitude * std::exp(-bump.exponent * distance * distance);
}

}  // namespace greenleaf::internal::formats
