#pragma once

#include <optional>

#include "scf/fock.hpp"

namespace greenleaf::internal::scf {

/// The eigenstates of the Fock operator within a set, by ascending energy.
struct Canonical {
    std::vector<double> energies;
    Rows rotation;
};
Canonical canonical_of(const Rows& matrix);

struct EmptyOrbital {
    Field orbital;
    double gap;  ///< A close upper bound on its energy less that of the highest occupied orbital.
};

/// The lowest orbital of one spin that is orthogonal to the occupied ones, found from the `guesses` to about
/// `budget`. There is none if those add nothing to the occupied orbitals.
std::optional<EmptyOrbital> lowest_empty(const Fock& fock, std::size_t spin, const Fields& guesses, double budget,
                                         Context& context);

}  // namespace greenleaf::internal::scf
