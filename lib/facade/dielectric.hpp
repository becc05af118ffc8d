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

/// As a `DielectricOutcome`, with the functions of each part in turn. In the energy the source is conjugated.
struct DielectricParts {
    std::vector<Field> sources{};
    std::vector<Field> results{};
    std::vector<Field> gradients{};
    double reaction_energy = 0;
    double reaction_energy_error = 0;
    int n_steps = 0;
    int n_applications = 0;
    bool mean_removed = false;
};

/// For a real source, or the two `parts` of a complex one.
DielectricParts solve_dielectric_on_parts(const SpacePtr& space, const DielectricSpec& spec,
                                          std::span<const RecipePtr> parts, const Call& call);

}  // namespace greenleaf::internal::facade
