#include <numbers>

#include "greenleaf/errors.hpp"
#include "kernel/kinds.hpp"

namespace greenleaf::internal::kernel::kinds {

Kind coulomb() {
    const auto form = [](const KernelSpec& /*spec*/, const SpaceData& space) -> OperatorForm {
        const Geometry& geometry = space.geometry;
        if (geometry.dimension() == 1)
            throw InputError("coulomb: 1/r has no integral in 1D; use a 2D or 3D domain, or poisson");
        if (geometry.dimension() == 3) return screened_form(geometry, 4 * std::numbers::pi, 0, "1/r");
        require_convergence(geometry, 0.5, "coulomb", "both axes free, or neither, or a dirichlet wall");
        return inverse_power_form(geometry, 1);
    };
    return {"coulomb", "1/r, in 2D and 3D", {}, form};
}

}  // namespace greenleaf::internal::kernel::kinds
