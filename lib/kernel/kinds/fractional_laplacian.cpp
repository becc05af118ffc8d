#include <fmt/format.h>

#include "kernel/kinds.hpp"

namespace greenleaf::internal::kernel::kinds {

Kind fractional_laplacian() {
    const auto form = [](const KernelSpec& spec, const SpaceData& space) -> OperatorForm {
        const double rest = 1 - spec.get("alpha");
        OperatorForm smoothing =
            power_form(space.geometry, 1, rest, 0,
                       fmt::format("the kernel of (-Laplacian)^-{:g}, which acts on minus the Laplacian", rest));
        smoothing.after_laplacian = true;
        return smoothing;
    };
    return {"fractional_laplacian",
            "(-Δ)^α",
            {{.name = "alpha", .description = "the power, between 0 and 1", .range = {0, 1, true, true}}},
            form};
}

}  // namespace greenleaf::internal::kernel::kinds
