#pragma once

#include <vector>

#include "function/field.hpp"
#include "tasks/context.hpp"

namespace greenleaf::internal::solver {

struct Guesses {
    std::vector<Field> functions;  ///< In the potential's space; they obey its walls.
    double cap = 0;                ///< The states are expected to have decayed where the potential is higher.
};

/// Bumps of all places and widths that between them roughly span the lowest `n_states` states: one in every well, and
/// then those of the lowest energy that add something new.
Guesses first_guesses(const Field& potential, int n_states, Context& context);

}  // namespace greenleaf::internal::solver
