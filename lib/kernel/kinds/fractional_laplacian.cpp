#include <fmt/format.h>

#include "function/limits.hpp"
#include "kernel/kinds.hpp"

namespace greenleaf::internal::kernel::kinds {
namespace {

OperatorForm fractional_laplacian_form(const KernelSpec& spec, const SpaceData& space) {
    const Geometry& geometry = space.geometry;
    const double alpha = spec.get("alpha");
    require_in_range(alpha > 0 && alpha < 1, "alpha", alpha, "between 0 and 1");
    OperatorForm form =
        power_form(geometry, spec.scale, 1 - alpha, 0,
                   fmt::format("the kernel of (-Laplacian)^-{:g}, which acts on minus the Laplacian", 1 - alpha));
    form.after_laplacian = true;
    form.smooths = false;
    return form;
}

}  // namespace

Kind fractional_laplacian() {
    return {"fractional_laplacian", "(-Δ)^α", {{"alpha", "the power, between 0 and 1"}}, fractional_laplacian_form};
}

}  // namespace greenleaf::internal::kernel::kinds
