#pragma once

#include <string>

#include "facade/operators.hpp"
#include "spec/entry.hpp"

namespace greenleaf::internal::spec {

struct OperatorSpec {
    KernelSpec kernel;
    std::string description;  ///< The kind and its parameters, as in "helmholtz, mu = 2".
};

/// The ranges of the parameters depend on the space, and are left to `make_operator`.
OperatorSpec read_operator(const Entry& entry, const Definitions& definitions);

}  // namespace greenleaf::internal::spec
