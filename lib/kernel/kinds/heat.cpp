#include <cmath>

#include "function/limits.hpp"
#include "kernel/kinds.hpp"

namespace greenleaf::internal::kernel::kinds {
namespace {

OperatorForm heat_form(const KernelSpec& spec, const SpaceData& space) {
    const double time = spec.get("time");
    require_in_range(time >= 0, "time", time, "finite and at least 0");
    return {.kernel = RadialKernel::sum({{spec.scale, std::sqrt(2 * time) / space.geometry.length()}}),
            .smooths = time > 0,
            .description = "the heat kernel"};
}

}  // namespace

Kind heat() {
    return {"heat", "exp(time Δ)", {{"time", "the time of diffusion, at least 0"}}, heat_form};
}

}  // namespace greenleaf::internal::kernel::kinds
