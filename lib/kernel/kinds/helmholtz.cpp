#include <fmt/format.h>

#include "kernel/kinds.hpp"

namespace greenleaf::internal::kernel::kinds {

Kind helmholtz() {
    const auto form = [](const KernelSpec& spec, const SpaceData& space) -> OperatorForm {
        const double mu = spec.get("mu");
        return screened_form(space.geometry, 1, mu, fmt::format("the Helmholtz kernel for mu = {}", mu));
    };
    return {"helmholtz",
            "(-Δ + μ²)⁻¹",
            {{.name = "mu", .description = "the inverse of the screening length, at least 0", .range = {0}}},
            form};
}

}  // namespace greenleaf::internal::kernel::kinds
