#include "kernel/kinds.hpp"

namespace greenleaf::internal::kernel::kinds {

Kind stokes_pressure() {
    const auto form = [](const KernelSpec& /*spec*/, const SpaceData& space) -> OperatorForm {
        require_room_for_vectors(space.geometry, "stokes_pressure");
        OperatorForm pressure{.kernel = RadialKernel::power(-1, 1, 0, space.geometry.length()),
                              .description = "minus the Poisson kernel, of which the operator is the divergence",
                              .couplings = {},
                              .n_inputs = space.geometry.dimension()};
        for (int axis = 0; axis < pressure.n_inputs; ++axis)
            pressure.couplings.emplace_back(Coupling{0, axis}).derivatives[axis] = 1;
        return pressure;
    };
    return {"stokes_pressure", "the pressure p of Stokes's flow, which is Δ⁻¹∇·f", {}, form};
}

}  // namespace greenleaf::internal::kernel::kinds
