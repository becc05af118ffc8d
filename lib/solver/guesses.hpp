#pragma once

#include <vector>

#include "function/field.hpp"
#include "tasks/context.hpp"

namespace greenleaf::internal::solver {

struct Guesses {
    std::vector<Field> functions;  ///< They are in the potential's space, and obey its walls.
    double cap = 0;                ///< The states are expected to have decayed where the potential is higher.
};

/// Returns bumps of all places and widths that together roughly span the lowest `n_states` states. There is one in
/// every well, and the others are those of the lowest energy that are independent of the bumps before them.
Guesses first_guesses(const Field& potential, int n_states, Context& context);

}  // namespace greenleaf::internal::solver
