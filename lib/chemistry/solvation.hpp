#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "function/sources/source.hpp"
#include "greenleaf/basis_set.hpp"
#include "solver/dielectric.hpp"

namespace greenleaf::internal::chemistry {

struct NamedSolvent {
    std::string_view name;
    double permittivity;  ///< At 25 °C.
};
std::span<const NamedSolvent> named_solvents();

/// The nuclei as Gaussians that are point charges beyond one bohr, to 1e-12.
inline constexpr double nuclear_exponent = 30;

/// The equation for the potential of a molecule's whole `charge` in `solvent`, in hartree. The radii of the solvent's
/// cavity must be given by atom, if at all.
DielectricProblem problem_in(const Solvent& solvent, std::span<const Atom> atoms, const Source& charge,
                             const Geometry& geometry);

struct Reaction {
    double energy;
    Field potential;
};

/// The solvent's answer to the nuclei and `density`, as a self-consistent step with the error `budget` needs it.
Reaction reaction_to_density(const Field& density, std::span<const Atom> atoms, const Solvent& solvent, double budget,
                             Context& context);

}  // namespace greenleaf::internal::chemistry
