#include <fmt/format.h>

#include "kernel/kinds.hpp"

namespace greenleaf::internal::kernel::kinds {

Kind fractional() {
    const auto form = [](const KernelSpec& spec, const SpaceData& space) -> OperatorForm {
        const Geometry& geometry = space.geometry;
        const double alpha = spec.get("alpha");
        const double mu = spec.get("mu");
        // With alpha = 1 this is poisson, which in 3D has a rule for slabs and wires.
        if (mu == 0 && !(alpha == 1 && n_open_axes(geometry) < geometry.dimension())) {
            require_convergence(
                geometry, alpha, "alpha",
                fmt::format("mu over 0, or in place of {} an alpha under {}", alpha, 0.5 * n_open_axes(geometry)));
        }
        return power_form(geometry, 1, alpha, mu, fmt::format("the kernel of (-Laplacian + {}^2)^-{}", mu, alpha));
    };
    return {"fractional",
            "(-Δ + μ²)^(-α)",
            {{.name = "alpha", .description = "the power, over 0 and at most 100", .range = {0, 100, true}},
             {"mu", "the inverse of the screening length, at least 0", Parameter::Type::number, 0.0, {0}}},
            form};
}

}  // namespace greenleaf::internal::kernel::kinds
