#include <fmt/format.h>

#include "function/limits.hpp"
#include "kernel/kinds.hpp"

namespace greenleaf::internal::kernel::kinds {

Kind power() {
    const auto form = [](const KernelSpec& spec, const SpaceData& space) -> OperatorForm {
        const Geometry& geometry = space.geometry;
        const double exponent = spec.get("exponent");
        const int dimension = geometry.dimension();
        require_in_range(exponent < dimension, "exponent", exponent,
                         fmt::format("between 0 and the dimension, {}", dimension));
        if (dimension != 3 || exponent != 1) {
            require_convergence(
                geometry, (dimension - exponent) / 2, "exponent",
                fmt::format("an exponent over {} in place of {}", dimension - n_open_axes(geometry), exponent));
        }
        return inverse_power_form(geometry, exponent);
    };
    return {"power",
            "r^(-exponent)",
            {{.name = "exponent", .description = "a number between 0 and the dimension", .range = {0, 3, true, true}}},
            form};
}

}  // namespace greenleaf::internal::kernel::kinds
