#pragma once

#include <cmath>
#include <optional>

#include "function/sources/source.hpp"
#include "tasks/context.hpp"

namespace greenleaf::internal::solver {

/// A permittivity ε = s² and a screening κ², as the iteration takes them. All functions belong to one space.
struct Medium {
    Field inverse_root;              ///< 1 / s.
    Field scattering;                ///< Δs + κ² / s - μ² s, which vanishes in the bulk.
    std::optional<Field> screening;  ///< κ², unless it is zero.
    double mu = 0;
    double least_root = 1;
    double contrast = 1;  ///< The largest permittivity over the least.
    double error = 0;     ///< Of the coefficients, relative to their local values.
};

/// To the relative error `tolerance`, which for κ² is over `gain`. Throws `InputError`, naming the place, unless ε is
/// positive and smooth, κ² is not negative, and both are constant on the free walls.
Medium medium_of(const SpacePtr& space, const Source& permittivity, const Source* screening, double tolerance,
                 double gain, Context& context);

/// The least and the largest value at the leaves' nodes, and about where they are.
struct Extremes {
    double least = HUGE_VAL;
    double most = -HUGE_VAL;
    Vector least_at{};
    Vector most_at{};

    [[nodiscard]] const Vector& farthest_at() const { return most > -least ? most_at : least_at; }
};

Extremes extremes_of(const Field& field);

}  // namespace greenleaf::internal::solver
