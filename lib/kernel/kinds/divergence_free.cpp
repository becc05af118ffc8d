#include "greenleaf/errors.hpp"
#include "kernel/kinds.hpp"

namespace greenleaf::internal::kernel::kinds {

Kind divergence_free() {
    const auto form = [](const KernelSpec& /*spec*/, const SpaceData& space) -> OperatorForm {
        const int dimension = space.geometry.dimension();
        require_room_for_vectors(space.geometry, "divergence_free");
        return {.kernel = RadialKernel::power(1, 1, 0, space.geometry.length()),
                .description = "the Poisson kernel, whose second derivatives are added to the identity",
                .couplings = second_derivatives(dimension),
                .n_inputs = dimension,
                .n_outputs = dimension,
                .identity = 1};
    };
    return {"divergence_free", "I - ∇Δ⁻¹∇· on vector fields, in 2D and 3D", {}, form};
}

}  // namespace greenleaf::internal::kernel::kinds
