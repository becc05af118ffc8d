#pragma once

#include "facade/sources.hpp"
#include "solver/dielectric.hpp"

namespace greenleaf::internal::facade {

struct DielectricSpec {
    RecipePtr permittivity;
    RecipePtr screening;  ///< Null for none.
    bool boltzmann = false;
    double scale = 1;
    bool with_gradient = false;
};

DielectricOutcome solve_dielectric(const SpacePtr& space, const DielectricSpec& spec, const Recipe& source,
                                   const Call& call);

}  // namespace greenleaf::internal::facade
