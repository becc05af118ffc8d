#include "greenleaf/errors.hpp"
#include "kernel/kinds.hpp"

namespace greenleaf::internal::kernel::kinds {

Kind divergence_free() {
    const auto form = [](const KernelSpec& /*spec*/, const SpaceData& space) -> OperatorForm {
        const int dimension = space.geometry.dimension();
        if (dimension == 1) throw InputError("divergence_free: the domain is 1D, but must be 2D or 3D");
        require_no_mirrors(space.geometry, "divergence_free");
        std::vector<Coupling> couplings;
        for (int n = 0; n < dimension * dimension; ++n) {
            Coupling& part = couplings.emplace_back(Coupling{n / dimension, n % dimension, {}});
            ++part.derivatives[part.output];
            ++part.derivatives[part.input];
        }
        return {.kernel = RadialKernel::power(1, 1, 0, space.geometry.length()),
                .description = "the Poisson kernel, whose second derivatives are added to the identity",
                .couplings = couplings,
                .n_inputs = dimension,
                .n_outputs = dimension,
                .identity = 1};
    };
    return {"divergence_free", "I - ∇Δ⁻¹∇· on vector fields, in 2D and 3D", {}, form};
}

}  // namespace greenleaf::internal::kernel::kinds
