#include <fmt/format.h>

#include "greenleaf/errors.hpp"
#include "kernel/kinds.hpp"

namespace greenleaf::internal::kernel::kinds {

Kind hilbert() {
    const auto form = [](const KernelSpec& /*spec*/, const SpaceData& space) -> OperatorForm {
        const Geometry& geometry = space.geometry;
        if (geometry.dimension() != 1)
            throw InputError(fmt::format("hilbert: the domain is {}D, but must be 1D", geometry.dimension()));
        require_no_mirrors(geometry, "hilbert");
        return derivatives_of(power_form(geometry, -1, 0.5, 0, "ln(r) / pi, of which the operator is the derivative"),
                              {{1, 0, 0}});
    };
    return {"hilbert", "the principal value of 1/(πx), in 1D", {}, form};
}

}  // namespace greenleaf::internal::kernel::kinds
