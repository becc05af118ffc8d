#include <cmath>

#include "kernel/kinds.hpp"

namespace greenleaf::internal::kernel::kinds {

Kind schrodinger() {
    const auto form = [](const KernelSpec& spec, const SpaceData& space) -> OperatorForm {
        OperatorForm free = on_both_parts({RadialKernel::gaussians({{1, point_width}}), "the free propagator"});
        free.propagator = spec.get("time") / std::pow(space.geometry.length(), 2);
        return free;
    };
    return {"schrodinger", "the free propagator exp(i time Δ/2)", {{"time", "the time, which may be negative"}}, form};
}

}  // namespace greenleaf::internal::kernel::kinds
