#pragma once

#include <vector>

#include "scf/fock.hpp"

namespace greenleaf::internal::scf {

struct Forces {
    std::vector<Vector> on_atoms;
    double error = 0;  ///< The largest difference between two independent estimates of a component.
};

/// The force on each nucleus, from the stress on a shell around it. The integral of the density against the nucleus's
/// field would need oxygen's core in its place to 1e-8 bohr for a force of 1e-4, whereas in the stress the core's
/// errors are of second order.
Forces forces_of(const System& system, const Fock& fock);

}  // namespace greenleaf::internal::scf
