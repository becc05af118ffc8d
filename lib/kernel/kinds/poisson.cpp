#include "kernel/kinds.hpp"

namespace greenleaf::internal::kernel::kinds {

Kind poisson() {
    const auto form = [](const KernelSpec& /*spec*/, const SpaceData& space) -> OperatorForm {
        return screened_form(space.geometry, 1, 0, "the Poisson kernel");
    };
    return {"poisson", "(-Δ)⁻¹: in free space 1/(4πr) in 3D, -ln(r)/(2π) in 2D and -|x|/2 in 1D", {}, form};
}

}  // namespace greenleaf::internal::kernel::kinds
