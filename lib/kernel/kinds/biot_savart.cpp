
#include "kernel/kinds.hpp"

namespace greenleaf::internal::kernel::kinds {

Kind biot_savart() {
    const auto form = [](const KernelSpec& /*spec*/, const SpaceData& space) -> OperatorForm {
        const Geometry& geometry = space.geometry;
        require_room_for_vectors(geometry, "biot_savart");
        const int dimension = geometry.dimension();
        OperatorForm curl{.kernel = RadialKernel::power(1, 1, 0, geometry.length()),
                          .description = "the Poisson kernel, of which the operator is the curl",
                          .couplings = {},
                          .n_inputs = dimension == 3 ? 3 : 1,
                          .n_outputs = dimension,
                          .is_handed = true};
        // In 2D the source is the component along z.
        for (int output = 0; output < dimension; ++output) {
            for (const int turn : {1, 2}) {
                const int axis = (output + turn) % 3;
                const int input = 3 - output - axis;
                if (dimension == 2 && input != 2) continue;
                curl.couplings.emplace_back(Coupling{output, input % curl.n_inputs, {}, turn == 1 ? 1.0 : -1.0})
                    .derivatives[axis] = 1;
            }
        }
        return curl;
    };
    return {"biot_savart", "the velocity ∇ × (-Δ)⁻¹ω of a vorticity, which in 2D is one function", {}, form};
}

}  // namespace greenleaf::internal::kernel::kinds
