#pragma once

#include <string>

#include "formula/formula.hpp"
#include "job/json/entry.hpp"
#include "kernel/kernel_spec.hpp"

namespace greenleaf::internal::job {

struct OperatorSpec {
    KernelSpec kernel;
    std::string description;  ///< The kind and its parameters, as in "helmholtz, mu = 2".
};

/// The ranges of the parameters depend on the space, and are left to `Convolution`.
OperatorSpec read_operator(const Entry& entry, const Definitions& definitions);

}  // namespace greenleaf::internal::job
