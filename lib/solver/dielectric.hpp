#pragma once

#include <optional>
#include <vector>

#include "function/sources/source.hpp"
#include "tasks/context.hpp"

namespace greenleaf::internal::solver {

/// -div(permittivity grad u) + screening * u = scale * source, or with `boltzmann` sinh u in place of u.
struct DielectricProblem {
    Source permittivity;
    std::optional<Source> screening;
    bool boltzmann = false;
    double scale = 1;
    Source source;
    bool with_gradient = false;
};

struct DielectricOutcome {
    Field source;  ///< As far as a uniform medium's result needs it.
    Field result;
    std::vector<Field> gradient{};  ///< One for each axis, if it was asked for.
    double reaction_energy = 0;
    double reaction_energy_error = 0;
    int n_steps = 0;
    int n_applications = 0;
    bool mean_removed = false;
};

/// Throws as a `Medium` does, and `ToleranceError`, naming the place, if rounding or a stalled iteration forbids it.
DielectricOutcome solve_dielectric(const SpacePtr& space, const DielectricProblem& problem, Context& context);

}  // namespace greenleaf::internal::solver
