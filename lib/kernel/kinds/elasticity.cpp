#include "kernel/kinds.hpp"

namespace greenleaf::internal::kernel::kinds {

Kind elasticity() {
    const auto form = [](const KernelSpec& spec, const SpaceData& space) -> OperatorForm {
        return kelvin_form(space.geometry, 1 / spec.get("shear_modulus"), 0.5 / (1 - spec.get("poisson_ratio")),
                           "elasticity");
    };
    return {"elasticity",
            "the displacement u of -G Δu - G/(1 - 2ν) ∇∇·u = f, in 3D or in plane strain",
            {{.name = "shear_modulus", .description = "the shear modulus G, over 0", .range = {0, HUGE_VAL, true}},
             {.name = "poisson_ratio",
              .description = "Poisson's ratio ν, over -1 and at most 0.5",
              .range = {-1, 0.5, true}}},
            form};
}

}  // namespace greenleaf::internal::kernel::kinds
