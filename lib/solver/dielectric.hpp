#pragma once

#include <optional>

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
};

struct DielectricOutcome {
    Field source;  ///< As far as the vacuum's result needs it.
    Field result;
    double reaction_energy = 0;
    int n_steps = 0;
    int n_applications = 0;
    bool mean_removed = false;
};

/// Throws as `medium_of` does, and `ToleranceError`, naming the place, if the iteration stalls.
DielectricOutcome solve_dielectric(const SpacePtr& space, const DielectricProblem& problem, Context& context);

}  // namespace greenleaf::internal::solver
