#pragma once

#include <vector>

#include "function/sources/source.hpp"
#include "greenleaf/bound_states.hpp"
#include "solver/nuclei.hpp"
#include "tasks/context.hpp"

namespace greenleaf::internal::solver {

/// Each state is a tree, and each pair of them an inner product in every step.
inline constexpr int most_states = 1000;

struct Potential {
    std::vector<PointCharge> nuclei;
    const Source* function = nullptr;  ///< If there are no nuclei.
};

struct Spectrum {
    std::vector<double> energies;  ///< Ascending.
    std::vector<Field> states;     ///< Orthonormal.
    int n_steps = 0;
};

/// The lowest states of -Δ/2 + V, with energies to the tolerance of `space`. Throws `ToleranceError` if fewer are
/// bound, if the box is too small for one, or if they do not converge.
Spectrum solve_bound_states(const SpacePtr& space, const Potential& potential, const BoundStateOptions& options,
                            Context& context);

}  // namespace greenleaf::internal::solver
