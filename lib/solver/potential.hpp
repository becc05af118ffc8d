#pragma once

#include <vector>

#include "function/sources/source.hpp"
#include "tasks/context.hpp"

namespace greenleaf::internal::solver {

/// About the kinetic energy of the shortest wave that the polynomials on `level` hold.
double finest_energy(const SpaceData& space, int level);

/// The states that a potential is resolved for.
struct SoughtStates {
    std::vector<Field> states;    ///< They are normalised, and may have any order.
    std::vector<double> allowed;  ///< By how much each one's energy may change.
    double energy = 0;            ///< It lies amid their energies.
    double spread = 0;            ///< The most that a state's kinetic energy and its distance from `energy` add up to.
};

/// Resolves `potential` on a tree that leaves out nothing that could bind a state, and that changes the energies of
/// `sought` by no more than is allowed. A jump or a singularity is integrated on far finer boxes than the result keeps.
Field resolve_potential(const SpacePtr& space, const Source& potential, const SoughtStates& sought, Context& context);

}  // namespace greenleaf::internal::solver
