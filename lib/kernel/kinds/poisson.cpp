#include "kernel/kinds.hpp"

namespace greenleaf::internal::kernel::kinds {
namespace {

OperatorForm poisson_form(const KernelSpec& /*spec*/, const SpaceData& space) {
    return screened_form(space.geometry, 1, 0, "the Poisson kernel");
}

}  // namespace

Kind poisson() {
    return {"poisson", "(-Δ)⁻¹: in free space 1/(4πr) in 3D, -ln(r)/(2π) in 2D and -|x|/2 in 1D", {}, poisson_form};
}

}  // namespace greenleaf::internal::kernel::kinds
