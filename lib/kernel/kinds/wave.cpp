#include <cmath>

#include "kernel/kinds.hpp"

#include <fmt/format.h>

#include "greenleaf/errors.hpp"

namespace greenleaf::internal::kernel::kinds {

Kind wave() {
    const auto form = [](const KernelSpec& spec, const SpaceData& space) -> OperatorForm {
        const auto k = spec.get<Complex>("wavenumber");
        const double radians = std::abs(k) * space.geometry.length();
        // The upper limit keeps the search for resonances short; no memory would hold more.
        const double most = std::pow(1e8, 1.0 / space.geometry.dimension()) * 10;
        if (!(k.real() >= 0 && k.imag() >= 0 && radians >= 1e-6 && radians <= most)) {
            throw InputError(
                fmt::format("wavenumber: found {:g} + {:g}i; give parts that are not negative, and from 1e-6 to {:.2g} "
                            "radians across the box, since memory limits the wavelengths",
                            k.real(), k.imag(), most));
        }
        OperatorForm outgoing =
            on_both_parts({RadialKernel::power(1, 1, std::abs(k), space.geometry.length()), "the outgoing kernel"});
        outgoing.outgoing.emplace(k, space.geometry);
        return outgoing;
    };
    return {"wave",
            "the outgoing (-Δ - k²)⁻¹: in free space exp(ikr)/(4πr) in 3D",
            {{"wavenumber", "the wavenumber k, whose imaginary part is the loss", Parameter::Type::complex}},
            form};
}

}  // namespace greenleaf::internal::kernel::kinds
