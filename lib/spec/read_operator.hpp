#pragma once

#include <string>

#include "facade/complex_functions.hpp"
#include "facade/operators.hpp"
#include "spec/entry.hpp"

namespace greenleaf::internal::spec {

struct OperatorSpec {
    KernelSpec kernel;
    std::string description;  ///< The kind and its parameters, as in "helmholtz, mu = 2".
};

/// The ranges of the parameters depend on the space, and are left to `make_operator`.
/// The keys of a scatterer are refused unless the caller `reads_scatterer` itself.
OperatorSpec read_operator(const Entry& entry, const Definitions& definitions, bool reads_scatterer = false);

/// The first of those keys in `entry`.
std::optional<Entry> scatterer_in(const Entry& entry);

/// Reads the keys "wavenumber", "incident" and "far_field".
ScatteringSpec read_incidence(const Entry& entry, int dimension);

}  // namespace greenleaf::internal::spec
