#include "kernel/kinds.hpp"

namespace greenleaf::internal::kernel::kinds {

Kind biharmonic() {
    const auto form = [](const KernelSpec& /*spec*/, const SpaceData& space) -> OperatorForm {
        return power_form(space.geometry, 1, 2, 0, "the biharmonic kernel");
    };
    return {"biharmonic", "Δ⁻²: in free space -r/(8π) in 3D, r²(ln(r) - 1)/(8π) in 2D and |x|³/12 in 1D", {}, form};
}

}  // namespace greenleaf::internal::kernel::kinds
