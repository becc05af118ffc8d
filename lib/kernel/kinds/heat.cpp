#include <cmath>

#include "kernel/kinds.hpp"

namespace greenleaf::internal::kernel::kinds {

Kind heat() {
    const auto form = [](const KernelSpec& spec, const SpaceData& space) -> OperatorForm {
        const double width = std::sqrt(2 * spec.get("time")) / space.geometry.length();
        return {RadialKernel::gaussians({{1, width}}), "the heat kernel"};
    };
    return {"heat",
            "exp(time Δ)",
            {{.name = "time", .description = "the time of diffusion, at least 0", .range = {0}}},
            form};
}

}  // namespace greenleaf::internal::kernel::kinds
