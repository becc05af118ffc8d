#pragma once

#include <span>
#include <variant>
#include <vector>

#include "function/sources/source.hpp"
#include "greenleaf/bound_states.hpp"
#include "tasks/context.hpp"

namespace greenleaf::internal::solver {

/// Each state is a tree, and each pair of them takes an inner product in every step.
inline constexpr int most_states = 1000;

using Potential = std::variant<Source, std::span<const Nucleus>>;

struct BoundStates {
    std::vector<double> energies;       ///< They ascend.
    std::vector<double> energy_errors;  ///< The estimated absolute error of each.
    std::vector<Field> functions;       ///< They are orthonormal, and each has an accounting.
    int n_steps = 0;
};

/// The lowest states of -Δ/2 + V, with energies to the tolerance of `space`. Throws `ToleranceError` if fewer are
/// bound, if the box is too small for one, or if they do not converge.
BoundStates solve_bound_states(const SpacePtr& space, const Potential& potential, const BoundStateOptions& options,
                               Context& context);

}  // namespace greenleaf::internal::solver
