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

    /// The reaction potential is u less the potential in a vacuum. A rough one has half of the energy's
    /// digits, and no estimate. Without a result, the outcome has only the energy.
    enum class Result { potential, reaction_potential, rough_reaction_potential, none };
    Result result = Result::potential;
};

struct DielectricOutcome {
    Field source;  ///< It is resolved as far as the result in a uniform medium needs.
    Field result;
    std::vector<Field> gradient{};  ///< The derivatives along x, y and z, if they were asked for.
    double reaction_energy = 0;
    double reaction_energy_error = 0;
    int n_steps = 0;
    int n_applications = 0;
    bool mean_removed = false;
};

/// Throws `InputError` for a medium that is not allowed, and `ToleranceError` if rounding or a stalled iteration
/// forbids the tolerance. Both name the place.
DielectricOutcome solve_dielectric(const SpacePtr& space, const DielectricProblem& problem, Context& context);

}  // namespace greenleaf::internal::solver
