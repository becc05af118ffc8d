#include "kernel/kinds.hpp"

namespace greenleaf::internal::kernel::kinds {

Kind stokes() {
    const auto form = [](const KernelSpec& spec, const SpaceData& space) -> OperatorForm {
        return kelvin_form(space.geometry, 1 / spec.get("viscosity"), 1, "stokes");
    };
    return {"stokes",
            "the velocity u of -η Δu + ∇p = f with ∇·u = 0, in 2D and 3D",
            {{"viscosity", "the dynamic viscosity η, over 0", Parameter::Type::number, 1.0, {0, HUGE_VAL, true}}},
            form};
}

}  // namespace greenleaf::internal::kernel::kinds
