#include <fmt/format.h>

#include "function/limits.hpp"
#include "kernel/kinds.hpp"

namespace greenleaf::internal::kernel::kinds {
namespace {

OperatorForm helmholtz_form(const KernelSpec& spec, const SpaceData& space) {
    const double mu = spec.get("mu");
    require_in_range(mu >= 0, "mu", mu, "finite and at least 0");
    return screened_form(space.geometry, spec.scale, mu, fmt::format("the Helmholtz kernel for mu = {}", mu));
}

}  // namespace

Kind helmholtz() {
    return {"helmholtz", "(-Δ + μ²)⁻¹", {{"mu", "the inverse of the screening length, at least 0"}}, helmholtz_form};
}

}  // namespace greenleaf::internal::kernel::kinds
