#pragma once

#include <array>
#include <span>
#include <vector>

#include "basis/matrix.hpp"
#include "operator/stage/stage.hpp"

namespace greenleaf::internal::scf {

/// The occupied orbitals of each spin. A closed shell has one set, whose orbitals hold two electrons each.
using Orbitals = std::vector<Fields>;

inline double occupation_of(const Orbitals& orbitals) {
    return orbitals.size() == 1 ? 2 : 1;
}

/// Those of spin alpha, and then those of spin beta.
Fields all_of(const Orbitals& orbitals);

/// The reverse, for as many of each spin as `counts` has.
Orbitals by_spin(const Fields& all, std::span<const int> counts);

/// The square of `orbital`, on its own tree and on the smaller boxes that a functional of it needs. The error that is
/// left in a box changes an energy by at most about `allowed`.
Field square_of(const Field& orbital, double allowed, Context& context);

/// The functions x, y and z.
std::array<Field, 3> coordinates_in(const SpacePtr& space, Context& context);

/// The rotation that makes orthonormal `orbitals` most compact, by the criterion of Foster and Boys. Compact orbitals
/// have small trees, and exchange with few others.
Rows localising_rotation(const Fields& orbitals, Context& context);

}  // namespace greenleaf::internal::scf
