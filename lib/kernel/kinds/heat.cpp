#include <cmath>

#include "kernel/kinds.hpp"

namespace greenleaf::internal::kernel::kinds {
namespace {

OperatorForm heat_form(const KernelSpec& spec, const SpaceData& space) {
    const double width = std::sqrt(2 * spec.get("time")) / space.geometry.length();
    return {RadialKernel::gaussians({{1, width}}), "the heat kernel"};
}

}  // namespace

Kind heat() {
    return {"heat",
            "exp(time Δ)",
            {{.name = "time", .description = "the time of diffusion, at least 0", .range = {0}}},
            heat_form};
}

}  // namespace greenleaf::internal::kernel::kinds
